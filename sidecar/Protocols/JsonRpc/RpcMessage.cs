using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.JsonRpc;

/// <summary>A JSON-RPC request, notification or response, read in place.</summary>
internal readonly record struct RpcMessage(JsonElement Root)
{
    public const int ParseError = -32700;
    public const int InvalidRequest = -32600;

    public static Refusal Batch { get; } = new(Reasons.Uninspectable, "Rein does not accept JSON-RPC batches. Send each message by itself.");

    public string? Method => Root.Get("method").Text;

    public JsonElement Params => Root.Get("params");

    public JsonElement Id => Root.Get("id");

    /// <summary>The id as text. Clients match 1, 1.0 and "1" alike.</summary>
    public string? Key => Id.ValueKind == JsonValueKind.Number && Id.TryGetDouble(out var number)
        ? number.ToString(CultureInfo.InvariantCulture)
        : Id.Text;

    public bool IsResponse => Root.Get("result").Or(Root.Get("error")).Exists;

    /// <exception cref="InvalidDataException">Servers could differ on what it asks for.</exception>
    public static RpcMessage FromClient(JsonElement root)
    {
        JsonBody.RefuseLookalikes(root, "id", "method", "params");
        JsonBody.RefuseLookalikes(root.Get("params"), "name", "arguments", "uri");
        var isPlain = root.IsObject && (root.Get("method").IsText || !root.Get("method").Exists) && !root.Get("params").IsArray;
        return isPlain ? new RpcMessage(root) : throw new InvalidDataException("it is not a JSON-RPC message with named params");
    }

    /// <summary>The error that answers this message.</summary>
    public byte[] Refuse(Refusal refusal, int code = RpcErrors.Refused) =>
        RpcErrors.Of(refusal, Key is null ? null : Id.Text is { } text ? text : JsonNode.Parse(Id.Raw), code).ToUtf8();

    /// <summary>A message with only this one's id, which can outlive its JSON.</summary>
    public RpcMessage KeepId() => Key is null ? default : new RpcMessage(JsonElement.Parse([.. "{\"id\":"u8, .. Id.Raw, (byte)'}']));
}
