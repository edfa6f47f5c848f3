using System.IO.Pipelines;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Network;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Relays one permitted connection unread, until it ends or its flow is cut.</summary>
internal sealed class Tunnel(ConnectionContext client, Flow flow) : IDisposable
{
    private readonly byte[] _greeting = new byte[1];
    private Stream? _upstream;

    /// <summary>The read of the server's first byte, which began while it was not known who speaks first.</summary>
    private Task<int>? _greeted;

    private Stream Upstream => _upstream ?? throw new InvalidOperationException("The tunnel is not connected.");

    /// <summary>The address that was dialled is tried first if it is still the name's, because the client may have picked a replica.</summary>
    public async Task<Refusal?> ConnectAsync(UpstreamNetwork network, IPAddress? dialled)
    {
        var destination = flow.Attempt.Destination;
        try
        {
            IPAddress[] addresses = [.. flow.Addresses.OrderByDescending(address => address.Equals(dialled))];
            var config = flow.Snapshot.Config;
            _upstream = config.Proxy is { } proxy && proxy.Carries(destination.Host, addresses)
                ? await new ProxyTunnel(proxy, network, () => UpstreamTrust.With(config.UpstreamRoots)).OpenAsync(destination, flow.Cut)
                : new NetworkStream(await network.ConnectAsync(addresses, destination.Port, flow.Cut), ownsSocket: true);
            return null;
        }
        catch (Exception error) when (error is SocketException or IOException or OperationCanceledException)
        {
            return Refusal.Unreachable($"The connection to {destination} failed: {error.Message}");
        }
    }

    /// <summary>Waits for whichever side speaks first, so a server's greeting is never held up.</summary>
    public async Task<Opening> PeekAsync()
    {
        using var decided = CancellationTokenSource.CreateLinkedTokenSource(flow.Cut);
        var clientSpeaks = Opening.PeekAsync(client.Transport.Input, decided.Token).AsTask();
        _greeted = Upstream.ReadAsync(_greeting, flow.Cut).AsTask();
        await Task.WhenAny(clientSpeaks, _greeted);
        await decided.CancelAsync();
        return await clientSpeaks;
    }

    public async Task RelayAsync()
    {
        using var onCut = flow.Cut.Register(Abort);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(flow.Cut);

        var sending = SendAsync(over.Token);
        await ReceiveAsync(over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await over.CancelAsync();
        await sending;
    }

    public void Dispose() => _upstream?.Dispose();

    private async Task ReceiveAsync(CancellationToken cancellationToken)
    {
        await client.Transport.Output.WriteAsync(_greeting.AsMemory(0, _greeted is null ? 0 : await _greeted), cancellationToken);
        await Upstream.CopyToAsync(client.Transport.Output, cancellationToken);
    }

    private async Task SendAsync(CancellationToken cancellationToken)
    {
        try
        {
            await client.Transport.Input.CopyToAsync(Upstream, cancellationToken);

            // The client has finished sending, and may still be reading.
            (Upstream as NetworkStream)?.Socket.Shutdown(SocketShutdown.Send);
            await ((Upstream as SslStream)?.ShutdownAsync() ?? Task.CompletedTask);
        }
        catch (Exception error) when (error is IOException or SocketException or ObjectDisposedException or OperationCanceledException)
        {
            Upstream.Dispose();
        }
    }

    private void Abort()
    {
        client.Abort();
        Upstream.Dispose();
    }
}
