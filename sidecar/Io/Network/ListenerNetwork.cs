using System.Net;
using System.Net.Sockets;

namespace Rein.Sidecar.Io.Network;

/// <summary>Where the sidecar listens for its agent.</summary>
/// <param name="Addresses">The loopback addresses there.</param>
/// <param name="NewSocket">Makes a socket there, not yet bound.</param>
internal sealed record ListenerNetwork(IReadOnlyList<IPAddress> Addresses, Func<AddressFamily, SocketType, Socket> NewSocket)
{
    public static ListenerNetwork Own() => new(Loopback.Addresses, (family, type) => new Socket(family, type, ProtocolType.Unspecified));

    public Socket Bind(EndPoint endpoint, SocketType type)
    {
        var socket = NewSocket(endpoint.AddressFamily, type);
        socket.Bind(endpoint);
        return socket;
    }
}
