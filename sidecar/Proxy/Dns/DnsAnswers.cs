using System.Buffers.Binary;
using System.Net;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Reads the addresses in a DNS response.</summary>
internal static class DnsAnswers
{
    private const int FixedFieldsLength = 10;
    private const byte PointerMask = 0xC0;

    /// <summary>Stops quietly at anything malformed: the client gets the response as it is, and judges for itself.</summary>
    public static List<IPAddress> Addresses(ReadOnlySpan<byte> response, DnsQuery query)
    {
        var addresses = new List<IPAddress>();
        var rest = response[query.Length..];
        for (var count = BinaryPrimitives.ReadUInt16BigEndian(response[6..]); count > 0; count--)
        {
            rest = SkipName(rest);
            if (rest.Length < FixedFieldsLength)
            {
                break;
            }

            var type = BinaryPrimitives.ReadUInt16BigEndian(rest);
            var length = BinaryPrimitives.ReadUInt16BigEndian(rest[8..]);
            rest = rest[FixedFieldsLength..];
            if (rest.Length < length)
            {
                break;
            }

            if ((type, length) is (DnsQuery.TypeA, 4) or (DnsQuery.TypeAaaa, 16))
            {
                addresses.Add(new IPAddress(rest[..length]));
            }

            rest = rest[length..];
        }

        return addresses;
    }

    private static ReadOnlySpan<byte> SkipName(ReadOnlySpan<byte> bytes)
    {
        while (bytes is [var first, ..])
        {
            var isPointer = (first & PointerMask) == PointerMask;
            bytes = bytes[Math.Min(bytes.Length, isPointer ? 2 : 1 + first)..];
            if (isPointer || first == 0)
            {
                break;
            }
        }

        return bytes;
    }
}
