using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Writes a refusal as a protocol's clients expect an error, so that their SDKs show its message.</summary>
internal delegate JsonObject ErrorShape(Refusal refusal);

internal static class ErrorBodies
{
    /// <summary>A block has Rein's own shape everywhere, so that one check recognises it.</summary>
    public static byte[] For(Refusal refusal, ErrorShape? shape, string agent)
    {
        var body = shape is null || refusal.Reason == Reasons.AgentBlocked
            ? new JsonObject { ["error"] = refusal.Reason, ["message"] = refusal.Message, ["agent_id"] = agent }
            : shape(refusal);
        return body.ToUtf8();
    }

    /// <summary>The names that several model APIs share.</summary>
    public static string TypeOf(Refusal refusal) => refusal.Status switch
    {
        StatusCodes.Status403Forbidden => "permission_error",
        StatusCodes.Status429TooManyRequests => "rate_limit_error",
        _ => "api_error",
    };
}
