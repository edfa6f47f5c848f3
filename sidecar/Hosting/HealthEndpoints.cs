using Microsoft.AspNetCore.Http;
using Rein.Common.Pods;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Proxy.Pipeline;

namespace Rein.Sidecar.Hosting;

/// <summary>Says whether the sidecar has its config. It stays healthy without the operator, on the last good one.</summary>
internal sealed class HealthEndpoints(AgentDirectory agents, SidecarOptions options, MetricsPage metrics)
{
    /// <summary>All that the health port serves. It is open to the cluster, so it tells nothing but counts, and forwards nothing.</summary>
    public Task WriteProbeAsync(HttpContext context)
    {
        if (options.ServesMetrics && context.Request.Path == PodContract.MetricsPath)
        {
            context.Response.ContentType = MetricsPage.ContentType;
            return context.Response.WriteAsync(metrics.Render());
        }

        context.Response.StatusCode = context.Request.Path == PodContract.ReadyPath
            ? HealthPage.StatusOf(agents.Default)
            : StatusCodes.Status404NotFound;
        return Task.CompletedTask;
    }
}
