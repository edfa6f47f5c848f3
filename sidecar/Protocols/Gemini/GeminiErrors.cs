using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Gemini;

internal static class GeminiErrors
{
    public static JsonObject Of(Refusal refusal) => new()
    {
        ["error"] = new JsonObject
        {
            ["code"] = refusal.Status,
            ["message"] = refusal.Message,
            ["status"] = refusal.Status switch
            {
                StatusCodes.Status403Forbidden => "PERMISSION_DENIED",
                StatusCodes.Status429TooManyRequests => "RESOURCE_EXHAUSTED",
                _ => "UNAVAILABLE",
            },
            ["reason"] = refusal.Reason,
        },
    };
}
