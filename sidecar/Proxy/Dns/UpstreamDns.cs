using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Asks the cluster's resolvers, over the transport that the client used, so truncation works as usual.</summary>
internal sealed class UpstreamDns(ResolverSettings settings)
{
    private const int MaxDatagram = 4096;

    private static readonly TimeSpan ServerTimeout = TimeSpan.FromSeconds(3);

    /// <summary>Gives a response that is ready for the client, or null if no server answered.</summary>
    public async Task<byte[]?> AskAsync(DnsQuery query, bool overTcp, CancellationToken cancellationToken)
    {
        var request = query.ToUpstream((ushort)RandomNumberGenerator.GetInt32(ushort.MaxValue + 1));
        foreach (var server in settings.Servers)
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            deadline.CancelAfter(ServerTimeout);
            try
            {
                var response = await (overTcp ? AskOverTcpAsync(server, request, deadline.Token) : AskOverUdpAsync(server, request, deadline.Token));
                if (response.Length >= request.Length && response.AsSpan().StartsWith(request.AsSpan(0, 2)))
                {
                    query.Adopt(response);
                    return response;
                }
            }
            catch (Exception error) when (error is SocketException or IOException or OperationCanceledException)
            {
                // Try the next server.
            }
        }

        return null;
    }

    private static async Task<byte[]> AskOverUdpAsync(IPEndPoint server, byte[] request, CancellationToken cancellationToken)
    {
        using var socket = new Socket(server.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        await socket.ConnectAsync(server, cancellationToken);
        await socket.SendAsync(request, cancellationToken);

        var response = new byte[MaxDatagram];
        return response[..await socket.ReceiveAsync(response, cancellationToken)];
    }

    private static async Task<byte[]> AskOverTcpAsync(IPEndPoint server, byte[] request, CancellationToken cancellationToken)
    {
        using var client = new TcpClient(server.AddressFamily);
        await client.ConnectAsync(server, cancellationToken);
        await client.GetStream().WriteAsync(DnsFraming.Frame(request), cancellationToken);
        return await DnsFraming.ReadAsync(client.GetStream(), cancellationToken);
    }
}
