using System.Buffers;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Rein.Common;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Proxy.Routing;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Takes connections on the proxy port: CONNECT, or plain HTTP for a proxied URL or a base URL.</summary>
internal sealed class ProxyListener(AgentDirectory agents, ServiceNames services, ConnectionRouter router, Recorder recorder)
{
    private static readonly TimeSpan FirstRequestTimeout = TimeSpan.FromMinutes(2);
    private static readonly byte[] Established = [.. "HTTP/1.1 200 Connection established\r\n\r\n"u8];

    public async Task HandleAsync(ConnectionContext connection, HttpHandlers http)
    {
        ConnectRequest? request;
        using (var patience = new CancellationTokenSource(FirstRequestTimeout))
        {
            request = await ConnectRequest.ReadAsync(connection.Transport.Input, patience.Token);
        }

        await (request is null ? http.Plain(connection) : ConnectAsync(connection, request, http));
    }

    private async Task ConnectAsync(ConnectionContext connection, ConnectRequest request, HttpHandlers http)
    {
        var claimed = request.AgentId ?? request.User;
        if (await agents.IdentifyAsync(claimed) is not { } agent)
        {
            await RefuseAsync(connection, claimed!, new Refusal(Reasons.AgentUnknown, $"'{claimed}' is no agent name: {ResourceNames.Advice}."));
            return;
        }

        if (request.IsTooLarge)
        {
            var tooLarge = new Refusal(Reasons.Uninspectable, $"The head of a CONNECT request may have {ConnectRequest.MaxHeadBytes >> 10} KiB.");
            await RefuseAsync(connection, agent.Name, tooLarge with { Status = StatusCodes.Status431RequestHeaderFieldsTooLarge });
            return;
        }

        if (agents.RunOf(agent, request.Run) is not { } run)
        {
            await RefuseAsync(connection, agent.Name, Router.MalformedRun);
            return;
        }

        if (!Destination.TryParse(request.Authority, Destination.HttpsPort, out var destination))
        {
            await RefuseAsync(connection, agent.Name, new Refusal(Reasons.EgressDenied, $"'{request.Authority}' is not a valid host and port."));
            return;
        }

        // Some clients tunnel even plain HTTP, and so also their calls to a base URL.
        if (IsOwnPort(connection, destination))
        {
            await connection.Transport.Output.WriteAsync(Established);
            await http.Plain(connection);
            return;
        }

        // Clients show the body of a refused request but not of a refused CONNECT, so we accept and answer inside.
        // Only where the inside would not be HTTP is the CONNECT itself refused.
        var tunnel = new Attempt(destination with { Host = services.Expand(destination.Host) }, Transport.Tls);
        var snapshot = agent.Snapshot;
        if (snapshot.Judge(tunnel, run.Id) is Refusal refusal
            && snapshot.Config.Egress.Judge(tunnel) is Permit && !snapshot.MustInspect(tunnel.Destination))
        {
            recorder.Connection(agent.Name, run, tunnel, refusal, recorder.Start());
            await RefuseAsync(connection, agent.Name, refusal);
            return;
        }

        await connection.Transport.Output.WriteAsync(Established);
        await router.RouteAsync(connection, new Dialled(agent, destination, Names: [], ByConnect: true, claimed) { Run = run }, http);
    }

    private static bool IsOwnPort(ConnectionContext connection, Destination destination) =>
        connection.LocalEndPoint is IPEndPoint own
        && own.Port == destination.Port
        && (own.Address.Equals(destination.Host.Address) || destination.Host.Text == "localhost");

    public static async Task RefuseAsync(ConnectionContext connection, string agent, Refusal refusal)
    {
        var body = ErrorBodies.For(refusal, shape: null, agent);
        IHeaderDictionary headers = new HeaderDictionary { ContentLength = body.Length };
        headers.ContentType = "application/json";
        headers.Connection = "close";
        VerdictHeaders.Write(headers, refusal, TraceIds.New());

        var statusLine = $"HTTP/1.1 {refusal.Status} {ReasonPhrases.GetReasonPhrase(refusal.Status)}\r\n";
        var headerLines = string.Concat(headers.Select(header => $"{header.Key}: {header.Value}\r\n"));
        connection.Transport.Output.Write(Encoding.ASCII.GetBytes($"{statusLine}{headerLines}\r\n"));
        await connection.Transport.Output.WriteAsync(body);
    }
}
