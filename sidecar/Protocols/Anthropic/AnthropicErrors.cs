using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Anthropic;

internal static class AnthropicErrors
{
    public static JsonObject Of(Refusal refusal) => new()
    {
        ["type"] = "error",
        ["error"] = new JsonObject { ["type"] = ErrorBodies.TypeOf(refusal), ["message"] = refusal.Message, ["code"] = refusal.Reason },
    };
}
