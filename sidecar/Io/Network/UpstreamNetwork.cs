using System.Net;
using System.Net.Sockets;

namespace Rein.Sidecar.Io.Network;

/// <summary>The network beyond the sidecar. The demo and the tests put a mock behind real names by overriding it.</summary>
public class UpstreamNetwork
{
    private const int KeepAliveSeconds = 60;

    private static readonly TimeSpan OnlyAddressTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan NextAddressTimeout = TimeSpan.FromSeconds(2);

    public virtual Task<IPAddress[]> LookUpAsync(string host) => System.Net.Dns.GetHostAddressesAsync(host);

    /// <summary>Tries judged addresses in order, and throws the last one's failure. It never resolves a name.</summary>
    public async ValueTask<Socket> ConnectAsync(IReadOnlyList<IPAddress> addresses, int port, CancellationToken cancellationToken)
    {
        foreach (var address in addresses.SkipLast(1))
        {
            try
            {
                return await ConnectAsync(new IPEndPoint(address, port), NextAddressTimeout, cancellationToken);
            }
            catch (SocketException)
            {
                // Try the next address.
            }
        }

        return await ConnectAsync(new IPEndPoint(addresses[^1], port), OnlyAddressTimeout, cancellationToken);
    }

    protected virtual async ValueTask<Socket> ConnectAsync(IPEndPoint endpoint, TimeSpan timeout, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(timeout);

        var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            // Rein never times out a quiet stream, so TCP has to find the dead ones.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, KeepAliveSeconds);
            await socket.ConnectAsync(endpoint, deadline.Token);
            return socket;
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            socket.Dispose();
            throw new SocketException((int)SocketError.TimedOut);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
