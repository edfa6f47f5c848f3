using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Finds the server name in a TLS ClientHello (RFC 8446, section 4.1.2), however it is split into records.</summary>
internal static class ClientHello
{
    public const byte HandshakeRecord = 0x16;
    public const byte MajorVersion = 0x03;

    /// <summary>Many times the size of a hello with post-quantum key shares.</summary>
    public const int MaxBytes = 64 * 1024;

    private const int RecordHeaderLength = 5;
    private const int MessageHeaderLength = 4;
    private const int VersionAndRandomLength = 34;
    private const byte ClientHelloMessage = 1;
    private const ushort ServerNameExtension = 0;
    private const byte HostNameType = 0;

    public static Opening Read(ReadOnlySpan<byte> bytes)
    {
        var message = new ArrayBufferWriter<byte>();
        var records = bytes[..Math.Min(bytes.Length, MaxBytes)];
        while (records.Length >= RecordHeaderLength)
        {
            var length = BinaryPrimitives.ReadUInt16BigEndian(records[3..]);
            if (records[0] != HandshakeRecord || length == 0)
            {
                return Opening.BrokenTls;
            }

            if (records.Length < RecordHeaderLength + length)
            {
                break;
            }

            message.Write(records.Slice(RecordHeaderLength, length));
            records = records[(RecordHeaderLength + length)..];

            var collected = message.WrittenSpan;
            if (collected.Length >= MessageHeaderLength && TryTake(collected[1..], 3, out var body, out _))
            {
                return collected[0] == ClientHelloMessage ? ReadBody(body) : Opening.BrokenTls;
            }
        }

        return bytes.Length >= MaxBytes ? Opening.BrokenTls : Opening.Incomplete;
    }

    private static Opening ReadBody(ReadOnlySpan<byte> body)
    {
        // Skips the session id, the cipher suites and the compression methods.
        if (body.Length < VersionAndRandomLength
            || !TryTake(body[VersionAndRandomLength..], 1, out _, out body)
            || !TryTake(body, 2, out _, out body)
            || !TryTake(body, 1, out _, out body))
        {
            return Opening.BrokenTls;
        }

        if (body.IsEmpty)
        {
            return new Opening(OpeningKind.Tls);
        }

        return TryTake(body, 2, out var extensions, out _) ? ReadExtensions(extensions) : Opening.BrokenTls;
    }

    private static Opening ReadExtensions(ReadOnlySpan<byte> extensions)
    {
        HostName? serverName = null;
        while (!extensions.IsEmpty)
        {
            if (!BinaryPrimitives.TryReadUInt16BigEndian(extensions, out var type) || !TryTake(extensions[2..], 2, out var data, out extensions))
            {
                return Opening.BrokenTls;
            }

            // With two names, the server might act on another than the one that we judged.
            if (type == ServerNameExtension && (serverName is not null || !TryReadOnlyName(data, out serverName)))
            {
                return Opening.BrokenTls;
            }
        }

        return new Opening(OpeningKind.Tls, serverName);
    }

    private static bool TryReadOnlyName(ReadOnlySpan<byte> data, out HostName? name)
    {
        name = null;
        return TryTake(data, 2, out var list, out _)
            && list is [HostNameType, .. var entry]
            && TryTake(entry, 2, out var text, out var others)
            && others.IsEmpty
            && Ascii.IsValid(text)
            && HostName.TryParse(Encoding.ASCII.GetString(text), out name);
    }

    /// <summary>Takes one field that starts with its length in so many big-endian bytes.</summary>
    private static bool TryTake(ReadOnlySpan<byte> bytes, int lengthBytes, out ReadOnlySpan<byte> field, out ReadOnlySpan<byte> rest)
    {
        field = rest = default;
        if (bytes.Length < lengthBytes)
        {
            return false;
        }

        var length = 0;
        foreach (var digit in bytes[..lengthBytes])
        {
            length = (length << 8) | digit;
        }

        if (bytes.Length < lengthBytes + length)
        {
            return false;
        }

        field = bytes.Slice(lengthBytes, length);
        rest = bytes[(lengthBytes + length)..];
        return true;
    }
}
