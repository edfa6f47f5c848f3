using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Io.Streams;

/// <summary>
/// Reads Bedrock's event stream. The data of a <c>chunk</c> is the JSON that it holds in base64. That of any other event is an object with
/// its payload under its type, which is also how Amazon's own models write their chunks.
/// </summary>
/// <param name="source">The decoded stream.</param>
/// <param name="limit">The size of the largest event.</param>
/// <param name="isStrict">Whether one that cannot be read is an error.</param>
/// <param name="writesChunks">Whether Rein's own events go out as chunks.</param>
internal sealed class AwsEventReader(Stream source, int limit, bool isStrict, bool writesChunks) : EventReader(source, limit, isStrict)
{
    private const string Chunk = "chunk";

    private readonly bool _isStrict = isStrict;
    private bool _isLost;

    /// <summary>Of the exceptions that a stream can have, this is the one that SDKs do not retry.</summary>
    public override byte[] FrameEnding(IEnumerable<NewEvent> events, StreamEvent? last) =>
    [
        .. events.Where(next => next.Data is [(byte)'{', ..]).SelectMany(next => JsonElement.Parse(next.Data) switch
        {
            var json when json.Get("error").Get("message").Text is { } message =>
                AwsFrame.Write("exception", "validationException", new JsonObject { ["message"] = message }.ToUtf8()),
            _ => writesChunks ? WriteChunk(next.Data) : WriteEvent(next.Data),
        }),
    ];

    protected override StreamEvent? Take(ReadOnlySpan<byte> pending)
    {
        try
        {
            var length = _isLost || pending.Length < AwsFrame.PreludeLength ? long.MaxValue : AwsFrame.LengthOf(pending);
            if (length <= pending.Length)
            {
                return Read(pending[..(int)length].ToArray());
            }

            return HasEnded || _isLost ? throw AwsFrame.Corrupt() : null;
        }
        catch (InvalidDataException) when (!_isStrict)
        {
            _isLost = true;
            return new StreamEvent(pending.ToArray(), default);
        }
    }

    /// <summary>After part of a frame, there is no finding the start of the next.</summary>
    protected override void Reset() => _isLost = true;

    private static StreamEvent Read(byte[] frame)
    {
        var (headers, payload) = AwsFrame.Read(frame);
        if (headers.GetValueOrDefault(":message-type") != "event")
        {
            return new StreamEvent(frame, default) { IsLast = true };
        }

        var type = headers.GetValueOrDefault(":event-type", "");
        using var json = new JsonBody(payload);
        if (type != Chunk)
        {
            return new StreamEvent(
                frame, (byte[])[(byte)'{', .. JsonReading.Quote(type), (byte)':', .. payload.Span, (byte)'}'])
            { Frame = WriteEvent };
        }

        return json.Root.Get("bytes") is { IsText: true } encoded && encoded.TryGetBytesFromBase64(out var data)
            ? new StreamEvent(frame, data) { Frame = WriteChunk }
            : throw AwsFrame.Corrupt();
    }

    private static byte[] WriteChunk(byte[] data) =>
        AwsFrame.Write("event", Chunk, new JsonObject { ["bytes"] = Convert.ToBase64String(data) }.ToUtf8());

    private static byte[] WriteEvent(byte[] data)
    {
        using var json = new JsonBody(data);
        var only = json.Root.Members.First();
        return AwsFrame.Write("event", only.Name, only.Value.Raw);
    }
}
