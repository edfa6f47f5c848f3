using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.JsonRpc;

internal static class RpcErrors
{
    /// <summary>The first of the codes that JSON-RPC leaves to servers.</summary>
    public const int Refused = -32000;

    /// <summary>For a request whose id is not known.</summary>
    public static JsonObject Of(Refusal refusal) => Of(refusal, id: null, Refused);

    public static JsonObject Of(Refusal refusal, JsonNode? id, int code) => new()
    {
        ["jsonrpc"] = "2.0",
        ["id"] = id,
        ["error"] = new JsonObject
        {
            ["code"] = code,
            ["message"] = refusal.Message,
            ["data"] = new JsonObject { ["reason"] = refusal.Reason, ["policy"] = refusal.Policy, ["rule"] = refusal.Rule },
        },
    };
}
