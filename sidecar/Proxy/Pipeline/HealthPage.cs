using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Sidecar.Proxy.Pipeline;

/// <summary>Answers <c>GET /health</c> on the proxy port.</summary>
internal sealed class HealthPage(TimeProvider time)
{
    private readonly long _started = time.GetTimestamp();

    public Task WriteAsync(HttpContext context, GovernedAgent agent)
    {
        var body = new JsonObject
        {
            ["status"] = agent.Snapshot.IsComplete ? "ok" : "starting",
            ["agent_id"] = agent.Name,
            ["uptime_ms"] = (long)time.GetElapsedTime(_started).TotalMilliseconds,
        };
        context.Response.StatusCode = StatusOf(agent);
        context.Response.ContentType = "application/json";
        return context.Response.WriteAsync(body.ToJsonString());
    }

    public static int StatusOf(GovernedAgent agent) =>
        agent.Snapshot.IsComplete ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
}
