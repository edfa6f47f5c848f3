using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Rein.Operator.Api;
using Rein.Protos;
using Rein.Protos.Xds;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>A sidecar's xDS stream alone, on a TLS connection of its own. It acknowledges what it gets, and enforces nothing.</summary>
internal sealed class SimulatedSidecar(ObjectKey agent, string podUid)
{
    private const string Method = "/envoy.service.discovery.v3.AggregatedDiscoveryService/DeltaAggregatedResources";

    private static readonly string[] Types = [ResourceTypes.AgentState, ResourceTypes.AgentConfig];

    private readonly Dictionary<string, string> _versions = [];

    public int Messages { get; private set; }

    public int Retries { get; private set; }

    public static List<SimulatedSidecar> Of(IEnumerable<ObjectKey> agents) =>
        [.. from agent in agents from uid in Fleet.PodUidsOf(agent) select new SimulatedSidecar(agent, uid)];

    /// <summary>
    /// Makes every sidecar's TLS hello before it returns, and has them all dial at the start. The task completes once each has been served.
    /// Their streams stay open for as long as that operator runs.
    /// </summary>
    public static Task ConnectAsync(IEnumerable<SimulatedSidecar> sidecars, OperatorAddress address, Task start)
    {
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPem(address.Authority);

        // Sharing a process must not let them resume one another's sessions.
        var tls = new SslClientAuthenticationOptions
        {
            TargetHost = address.Host,
            ApplicationProtocols = [SslApplicationProtocol.Http2],
            CertificateChainPolicy = trust,
            AllowTlsResume = false,
        };
        return Task.WhenAll([.. sidecars.Select(sidecar => sidecar.ConnectAsync(IPEndPoint.Parse(address.Url.Authority), tls, start))]);
    }

    private async Task ConnectAsync(IPEndPoint address, SslClientAuthenticationOptions tls, Task start)
    {
        var served = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (await Task.WhenAny(served.Task, RunStreamAsync(new Redialler(address, start), tls, served)) is var ended && ended != served.Task)
        {
            await ended;
            Retries++;
        }
    }

    private async Task RunStreamAsync(Redialler dialler, SslClientAuthenticationOptions tls, TaskCompletionSource served)
    {
        await using var connection = new SslStream(dialler);
        try
        {
            await connection.AuthenticateAsClientAsync(tls);
            Retries += dialler.Retries;
            await FollowAsync(new BareCall(connection, tls.TargetHost!, Method, podUid), served);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            // The operator has dropped it, or has been killed.
        }
    }

    private async Task FollowAsync(BareCall call, TaskCompletionSource served)
    {
        foreach (var type in Types)
        {
            var request = new DeltaDiscoveryRequest { TypeUrl = type, ResourceNamesSubscribe = { agent.Name } };
            if (_versions.TryGetValue(type, out var held))
            {
                request.InitialResourceVersions[agent.Name] = held;
            }

            call.Write(request);
        }

        var unanswered = Types.ToHashSet();
        while (true)
        {
            var response = DeltaDiscoveryResponse.Parser.ParseFrom(await call.ReadAsync());
            Messages++;
            foreach (var resource in response.Resources)
            {
                _versions[response.TypeUrl] = resource.Version;
            }

            call.Write(new DeltaDiscoveryRequest { TypeUrl = response.TypeUrl, ResponseNonce = response.Nonce });
            if (unanswered.Remove(response.TypeUrl) && unanswered.Count == 0)
            {
                served.SetResult();
            }
        }
    }
}
