using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Rein.Sidecar.Io.Streams;

/// <summary>One message of AWS's binary event stream: its two lengths and their checksum, headers, a payload, and a checksum of it all.</summary>
internal static class AwsFrame
{
    public const int PreludeLength = 12;

    private const int ChecksumLength = 4;
    private const byte TextType = 7;

    /// <summary>The length of the message that starts with this prelude.</summary>
    /// <exception cref="InvalidDataException">It is not one.</exception>
    public static long LengthOf(ReadOnlySpan<byte> prelude)
    {
        var (total, headers) = (BinaryPrimitives.ReadUInt32BigEndian(prelude), BinaryPrimitives.ReadUInt32BigEndian(prelude[4..]));
        var isSound = Crc32.HashToUInt32(prelude[..8]) == BinaryPrimitives.ReadUInt32BigEndian(prelude[8..]);
        return isSound && total >= (long)headers + PreludeLength + ChecksumLength ? total : throw Corrupt();
    }

    /// <summary>Gives its headers that are text, and its payload.</summary>
    /// <exception cref="InvalidDataException">It is corrupt.</exception>
    public static (Dictionary<string, string> Headers, ReadOnlyMemory<byte> Payload) Read(ReadOnlyMemory<byte> frame)
    {
        var end = PreludeLength + (int)BinaryPrimitives.ReadUInt32BigEndian(frame.Span[4..]);
        if (Crc32.HashToUInt32(frame.Span[..^ChecksumLength]) != BinaryPrimitives.ReadUInt32BigEndian(frame.Span[^ChecksumLength..]))
        {
            throw Corrupt();
        }

        var headers = new Dictionary<string, string>();
        for (var rest = frame.Span[PreludeLength..end]; !rest.IsEmpty;)
        {
            var nameLength = Cut(ref rest, 1)[0];
            var name = Encoding.UTF8.GetString(Cut(ref rest, nameLength));
            var type = Cut(ref rest, 1)[0];
            var value = Cut(ref rest, type switch
            {
                0 or 1 => 0,
                2 or 3 or 4 or 5 => 1 << (type - 2),
                6 or TextType => BinaryPrimitives.ReadUInt16BigEndian(Cut(ref rest, 2)),
                8 => 8,
                9 => 16,
                _ => throw Corrupt(),
            });
            if (type == TextType && !headers.TryAdd(name, Encoding.UTF8.GetString(value)))
            {
                throw Corrupt();
            }
        }

        return (headers, frame[end..^ChecksumLength]);
    }

    /// <param name="kind">Either <c>event</c> or <c>exception</c>.</param>
    /// <param name="type">Which one of that kind.</param>
    /// <param name="json">Its payload.</param>
    public static byte[] Write(string kind, string type, ReadOnlySpan<byte> json)
    {
        byte[] headers = [.. Header($":{kind}-type", type), .. Header(":content-type", "application/json"), .. Header(":message-type", kind)];
        byte[] frame = [.. new byte[PreludeLength], .. headers, .. json, .. new byte[ChecksumLength]];
        BinaryPrimitives.WriteInt32BigEndian(frame, frame.Length);
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(4), headers.Length);
        BinaryPrimitives.WriteUInt32BigEndian(frame.AsSpan(8), Crc32.HashToUInt32(frame.AsSpan(0, 8)));
        BinaryPrimitives.WriteUInt32BigEndian(frame.AsSpan(^ChecksumLength), Crc32.HashToUInt32(frame.AsSpan(..^ChecksumLength)));
        return frame;
    }

    public static InvalidDataException Corrupt() => new("its event stream is corrupt");

    private static byte[] Header(string name, string value)
    {
        var text = Encoding.UTF8.GetBytes(value);
        return [(byte)name.Length, .. Encoding.ASCII.GetBytes(name), TextType, (byte)(text.Length >> 8), (byte)text.Length, .. text];
    }

    private static ReadOnlySpan<byte> Cut(scoped ref ReadOnlySpan<byte> rest, int length)
    {
        var taken = length <= rest.Length ? rest[..length] : throw Corrupt();
        rest = rest[length..];
        return taken;
    }
}
