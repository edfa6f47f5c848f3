using System.Buffers.Binary;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>DNS over TCP, where each message follows its length.</summary>
internal static class DnsFraming
{
    /// <exception cref="EndOfStreamException">The other side has closed the connection.</exception>
    public static async Task<byte[]> ReadAsync(Stream stream, CancellationToken cancellationToken)
    {
        var length = new byte[2];
        await stream.ReadExactlyAsync(length, cancellationToken);

        var message = new byte[BinaryPrimitives.ReadUInt16BigEndian(length)];
        await stream.ReadExactlyAsync(message, cancellationToken);
        return message;
    }

    public static byte[] Frame(byte[] message) => [(byte)(message.Length >> 8), (byte)message.Length, .. message];
}
