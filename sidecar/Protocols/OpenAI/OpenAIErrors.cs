using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.OpenAI;

internal static class OpenAIErrors
{
    public static JsonObject Of(Refusal refusal) => new()
    {
        ["error"] = new JsonObject
        {
            ["message"] = refusal.Message,
            ["type"] = ErrorBodies.TypeOf(refusal),
            ["param"] = null,
            ["code"] = refusal.Reason,
        },
    };
}
