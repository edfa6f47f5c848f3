using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A model that is named in the path: in segments of its own, or as <c>NAME:method</c> in the last one.</summary>
internal sealed class PathModel(RequestPath path, int index, int count)
{
    private readonly string _text = string.Join('/', path.Lenient, index, count);

    public string Name => _text[..NameLength];

    private int NameLength => index + count == path.Lenient.Length ? _text.LastIndexOf(':') : _text.Length;

    /// <summary>Null for an endpoint that names its model in the body.</summary>
    public static PathModel? Of(LlmEndpoint endpoint, RequestPath path) =>
        endpoint.ModelSegment is { } index ? new PathModel(path, index, endpoint.ModelSegments) : null;

    /// <summary>The path with another model in its place.</summary>
    public string Naming(string model)
    {
        var segments = Array.ConvertAll(path.Lenient, Uri.EscapeDataString);
        return $"/{string.Join('/', [.. segments[..index], Uri.EscapeDataString(model) + _text[NameLength..], .. segments[(index + count)..]])}";
    }
}
