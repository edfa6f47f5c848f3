using Microsoft.AspNetCore.Connections;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Proxy.Routing;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Decides whether a connection is relayed unread, read as HTTP, or closed.</summary>
internal sealed class ConnectionRouter(
    ServiceNames services,
    JudgingSequence judging,
    UpstreamNetwork network,
    Recorder recorder,
    Failures failures)
{
    /// <summary>Where HTTP is expected, a client may connect well before it has a request.</summary>
    private static readonly TimeSpan HttpPatience = TimeSpan.FromMinutes(2);

    /// <summary>Elsewhere, a silent client is probably waiting for a greeting that will never come.</summary>
    private static readonly TimeSpan OtherPatience = TimeSpan.FromSeconds(3);

    public async Task RouteAsync(ConnectionContext connection, Dialled dialled, HttpHandlers http)
    {
        var snapshot = dialled.Agent.Snapshot;
        var candidates = CandidatesFor(dialled);
        Opening? opening = null;

        // Plain TCP is decided by address and port alone, since the server may be the one to speak first.
        if (FirstPermitted(snapshot, candidates, Transport.Tcp) is { } tcp && !CouldDodgeInspection(tcp.Destination, candidates, snapshot))
        {
            opening = await TunnelAsync(connection, dialled, tcp, opening => Agrees(opening, tcp.Destination, snapshot));
            if (opening is null)
            {
                return;
            }
        }

        opening ??= await PeekAsync(connection, candidates, snapshot);
        if (TlsTunnelFor(opening, dialled, candidates) is { } tls)
        {
            await TunnelAsync(connection, dialled, tls, _ => true);
            return;
        }

        if (opening.Kind is OpeningKind.Other or OpeningKind.BrokenTls)
        {
            RecordClosed(dialled, new Attempt(candidates[0], Transport.Tcp));
            return;
        }

        await InterceptAsync(connection, dialled, opening, http);
    }

    /// <summary>The names that the client may have meant, then what it dialled.</summary>
    private Destination[] CandidatesFor(Dialled dialled) =>
        [.. dialled.Names.Append(dialled.Destination.Host).Select(host => dialled.Destination with { Host = services.Expand(host) })];

    private static Attempt? FirstPermitted(AgentSnapshot snapshot, Destination[] candidates, Transport transport) =>
        candidates.Select(candidate => new Attempt(candidate, transport)).FirstOrDefault(attempt => snapshot.Judge(attempt) is Permit);

    /// <summary>Hosts that share an address with the destination count too, except beside a name on a port that is not for HTTP.</summary>
    private static bool CouldDodgeInspection(Destination destination, Destination[] candidates, AgentSnapshot snapshot) =>
        destination is { Host.Address: null, Port: not (Destination.HttpPort or Destination.HttpsPort) }
            ? snapshot.MustInspect(destination) || candidates.Any(snapshot.Config.Connectors.AnyAt)
            : candidates.Any(snapshot.MustInspect);

    /// <summary>A tunnel to a shared address must not carry TLS for some other host that lives there.</summary>
    private bool Agrees(Opening opening, Destination destination, AgentSnapshot snapshot)
    {
        if (opening.ServerName is not { } serverName)
        {
            return opening.Kind != OpeningKind.BrokenTls;
        }

        var named = destination with { Host = services.Expand(serverName) };
        return destination.Host.Address is null ? services.AreSame(named.Host, destination.Host) : !snapshot.MustInspect(named);
    }

    private Attempt? TlsTunnelFor(Opening opening, Dialled dialled, Destination[] candidates)
    {
        if (opening.Kind != OpeningKind.Tls)
        {
            return null;
        }

        // A captured client's SNI says more than our DNS answers do. We resolve it ourselves, so it cannot mislead.
        if (!dialled.ByConnect && opening.ServerName is { } serverName)
        {
            candidates = [dialled.Destination with { Host = services.Expand(serverName) }, dialled.Destination];
        }

        var snapshot = dialled.Agent.Snapshot;
        var attempt = candidates.Any(snapshot.MustInspect) ? null : FirstPermitted(snapshot, candidates, Transport.Tls);
        return attempt is not null && Agrees(opening, attempt.Destination, snapshot) ? attempt : null;
    }

    private static async Task<Opening> PeekAsync(ConnectionContext connection, Destination[] candidates, AgentSnapshot snapshot)
    {
        var expectsHttp = candidates[0].Port is Destination.HttpPort or Destination.HttpsPort
            || candidates.Any(candidate => snapshot.Config.Egress.AnyAllowNames(candidate) && snapshot.MayResolve(candidate.Host));
        using var patience = new CancellationTokenSource(expectsHttp ? HttpPatience : OtherPatience);
        return await Opening.PeekAsync(connection.Transport.Input, patience.Token);
    }

    /// <summary>Gives null once the tunnel is over, or the opening that kept it from starting.</summary>
    private async Task<Opening?> TunnelAsync(ConnectionContext connection, Dialled dialled, Attempt attempt, Func<Opening, bool> accepts)
    {
        var started = recorder.Start();
        using var flow = dialled.Agent.Begin(attempt, dialled.Run);

        Verdict verdict;
        try
        {
            verdict = await judging.JudgeAsync(new UnreadCall(dialled.Agent, flow), flow.Cut);
            if (verdict is Permit)
            {
                using var tunnel = new Tunnel(connection, flow);
                if (await tunnel.ConnectAsync(network, dialled.Destination.Host.Address) is { } failure)
                {
                    verdict = failure;
                }
                else if (await tunnel.PeekAsync() is var opening && !accepts(opening))
                {
                    return opening;
                }
                else
                {
                    // Bytes may have gone by now, so however it ends, it was allowed.
                    await tunnel.RelayAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
            }
        }
        catch (Exception error)
        {
            verdict = failures.Refuse(error);
        }

        recorder.Connection(dialled.Agent.Name, dialled.Run, attempt, flow.CutBy ?? verdict, started);
        return null;
    }

    private void RecordClosed(Dialled dialled, Attempt attempt)
    {
        var refusal = dialled.Agent.Snapshot.Judge(attempt, dialled.Run.Id) as Refusal
            ?? new Refusal(Reasons.Uninspectable, $"Traffic to {attempt.Destination} must be inspected, and this is not HTTP.");
        recorder.Connection(dialled.Agent.Name, dialled.Run, attempt, refusal, recorder.Start());
    }

    private Task InterceptAsync(ConnectionContext connection, Dialled dialled, Opening opening, HttpHandlers http)
    {
        connection.Features.Set(new InterceptedConnection(
            dialled.Destination.Port,
            Tls: opening.Kind == OpeningKind.Tls,
            ConnectHost: dialled.ByConnect ? services.Expand(dialled.Destination.Host) : null,
            ServerName: opening.ServerName is null ? null : services.Expand(opening.ServerName),
            CertificateName: opening.ServerName ?? dialled.Destination.Host,
            dialled.ProxyUser)
        {
            Run = dialled.Run.Id,
        });

        return opening.Kind switch
        {
            OpeningKind.Tls => http.Tls(connection),
            OpeningKind.PlainHttp2 => http.PlainHttp2(connection),
            _ => http.Plain(connection),
        };
    }
}
