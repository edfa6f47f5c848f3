namespace Rein.Sidecar.Io.Streams;

/// <summary>One unit of a reply: a server-sent event, an item of a streamed array, a WebSocket message or a whole body.</summary>
/// <param name="Raw">The bytes to send on, framing included.</param>
/// <param name="Data">What it carries. Empty for a comment or a keep-alive.</param>
internal sealed record StreamEvent(ReadOnlyMemory<byte> Raw, ReadOnlyMemory<byte> Data)
{
    public string? Name { get; init; }

    /// <summary>The framing to put before other data.</summary>
    public ReadOnlyMemory<byte> Head { get; init; }

    public ReadOnlyMemory<byte> Tail { get; init; }

    /// <summary>Set if the framing ends at a line break, so that the data cannot hold one.</summary>
    public bool IsLine { get; init; }

    /// <summary>Set for a reply that was not streamed.</summary>
    public bool IsWhole { get; init; }

    /// <summary>Set for the bracket that closes a streamed array.</summary>
    public bool IsLast { get; init; }

    /// <summary>Set by a guard on an event that has part of a tool call for the agent to run.</summary>
    public bool CarriesCall { get; init; }

    /// <summary>Set by a guard on an event that only keeps the connection alive.</summary>
    public bool IsKeepAlive { get; init; }

    /// <summary>Set where the framing depends on the data, as a length or a checksum does.</summary>
    public Func<byte[], byte[]>? Frame { get; init; }

    public static StreamEvent Message(ReadOnlyMemory<byte> data) => new(data, data);

    public StreamEvent WithData(byte[] data)
    {
        if (IsLine)
        {
            data.AsSpan().Replace((byte)'\n', (byte)' ');
        }

        var raw = Frame?.Invoke(data) ?? (Head.IsEmpty && Tail.IsEmpty ? data : [.. Head.Span, .. data, .. Tail.Span]);
        return this with { Raw = raw, Data = data };
    }
}

/// <summary>An event of Rein's own, before it is framed.</summary>
internal readonly record struct NewEvent(string? Name, byte[] Data);
