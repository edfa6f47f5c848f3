using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Asks the kernel where a redirected connection was going.</summary>
internal static class OriginalDestination
{
    private const int SolIp = 0;
    private const int SolIPv6 = 41;
    private const int SoOriginalDst = 80;

    /// <summary>Gives null for a connection that netfilter knows nothing about.</summary>
    public static IPEndPoint? Of(Socket socket)
    {
        var isIPv6 = socket.AddressFamily == AddressFamily.InterNetworkV6;

        // A sockaddr_in or sockaddr_in6: family, port, then for IPv6 a flow label, then the address.
        Span<byte> address = stackalloc byte[isIPv6 ? 28 : 16];
        try
        {
            socket.GetRawSocketOption(isIPv6 ? SolIPv6 : SolIp, SoOriginalDst, address);
        }
        catch (SocketException)
        {
            return null;
        }

        return new IPEndPoint(new IPAddress(isIPv6 ? address[8..24] : address[4..8]), BinaryPrimitives.ReadUInt16BigEndian(address[2..]));
    }
}
