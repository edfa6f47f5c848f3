using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;
using Rein.Common.Hosts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Takes the connections that the capture rules redirect.</summary>
internal sealed class CaptureListener(AgentDirectory agents, AnswerTable answers, ConnectionRouter router)
{
    public Task HandleAsync(ConnectionContext connection, HttpHandlers http)
    {
        if (OriginalDestination.Of(connection.Features.GetRequiredFeature<IConnectionSocketFeature>().Socket) is not { } original)
        {
            return Task.CompletedTask;
        }

        var destination = new Destination(HostName.Of(original.Address), original.Port);
        return router.RouteAsync(connection, new Dialled(agents.Default, destination, answers.NamesOf(original.Address)), http);
    }
}
