using System.Buffers.Binary;
using System.Net;
using System.Text;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Dns;

internal enum DnsResult : byte
{
    Success = 0,
    ServerFailure = 2,
    NoSuchName = 3,
}

/// <summary>A DNS query with one question (RFC 1035, section 4.1), and the messages that are built from it.</summary>
internal sealed class DnsQuery
{
    public const int HeaderLength = 12;
    public const ushort TypeA = 1;
    public const ushort TypeAaaa = 28;

    private const ushort ClassInternet = 1;
    private const int TypeAndClassLength = 4;
    private const int MaxLabelLength = 63;
    private const byte ResponseFlag = 0x80;
    private const byte OpcodeMask = 0x78;
    private const byte RecursionDesired = 0x01;
    private const byte RecursionAvailable = 0x80;

    /// <summary>The header and the question, as the client sent them.</summary>
    private readonly byte[] _head;

    private DnsQuery(byte[] head, HostName? name)
    {
        _head = head;
        Name = name;
    }

    /// <summary>Null when the question is not for a valid host name.</summary>
    public HostName? Name { get; }

    public ushort Type => BinaryPrimitives.ReadUInt16BigEndian(_head.AsSpan(^TypeAndClassLength));

    /// <summary>Where the answers start in a response to this query.</summary>
    public int Length => _head.Length;

    /// <summary>A query of the sidecar's own.</summary>
    public static DnsQuery For(HostName name, ushort type)
    {
        List<byte> message = [0, 0, RecursionDesired, 0, 0, 1, 0, 0, 0, 0, 0, 0];
        foreach (var label in name.Text.Split('.'))
        {
            message.Add((byte)label.Length);
            message.AddRange(Encoding.ASCII.GetBytes(label));
        }

        return new DnsQuery([.. message, 0, (byte)(type >> 8), (byte)type, 0, (byte)ClassInternet], name);
    }

    public static DnsQuery? Parse(ReadOnlySpan<byte> message)
    {
        if (message is not [_, _, var flags, _, 0, 1, ..] || (flags & (ResponseFlag | OpcodeMask)) != 0)
        {
            return null;
        }

        var labels = new List<string>();
        var position = HeaderLength;
        while (position < message.Length && message[position] is > 0 and var length)
        {
            if (length > MaxLabelLength || position + 1 + length > message.Length)
            {
                return null;
            }

            labels.Add(Encoding.Latin1.GetString(message.Slice(position + 1, length)));
            position += 1 + length;
        }

        var end = position + 1 + TypeAndClassLength;
        if (end > message.Length)
        {
            return null;
        }

        var isInternet = BinaryPrimitives.ReadUInt16BigEndian(message[(end - 2)..]) == ClassInternet;
        return new DnsQuery(message[..end].ToArray(), isInternet ? ToHostName(labels) : null);
    }

    /// <summary>A fresh query for the same name and type. Nothing else that the client wrote leaves the pod.</summary>
    public byte[] ToUpstream(ushort id)
    {
        byte[] message = [(byte)(id >> 8), (byte)id, RecursionDesired, 0, 0, 1, 0, 0, 0, 0, 0, 0, .. _head.AsSpan(HeaderLength)];
        Ascii.ToLowerInPlace(message.AsSpan(HeaderLength..^TypeAndClassLength), out _);
        return message;
    }

    /// <summary>Gives an upstream's response the client's own id and spelling.</summary>
    public void Adopt(Span<byte> response)
    {
        _head.AsSpan(0, 2).CopyTo(response);
        _head.AsSpan(HeaderLength).CopyTo(response[HeaderLength..]);
    }

    public byte[] Respond(DnsResult result) =>
    [
        _head[0], _head[1], (byte)(ResponseFlag | (_head[2] & RecursionDesired)), (byte)(RecursionAvailable | (byte)result),
        0, 1, 0, 0, 0, 0, 0, 0, .. _head.AsSpan(HeaderLength),
    ];

    /// <summary>Answers with one address that lasts a second, so that a later allow is soon seen.</summary>
    public byte[] Respond(IPAddress address)
    {
        var data = address.GetAddressBytes();
        byte[] pointerToQuestion = [0xC0, HeaderLength];
        byte[] timeToLive = [0, 0, 0, 1];
        byte[] response =
            [.. Respond(DnsResult.Success), .. pointerToQuestion, .. _head.AsSpan(^TypeAndClassLength), .. timeToLive, 0, (byte)data.Length, .. data];
        response[7] = 1;
        return response;
    }

    private static HostName? ToHostName(List<string> labels)
    {
        // A dot inside a label would let one name on the wire pass for another.
        var isPlain = labels.All(label => Ascii.IsValid(label) && !label.Contains('.'));
        return isPlain && HostName.TryParse(string.Join('.', labels), out var name) && name.Address is null ? name : null;
    }
}
