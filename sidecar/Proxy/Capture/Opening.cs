using System.Buffers;
using System.IO.Pipelines;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Capture;

internal enum OpeningKind
{
    /// <summary>The bytes so far could still become more than one thing.</summary>
    Incomplete,

    /// <summary>Some other protocol, or nothing yet from a client that waits for the server's greeting.</summary>
    Other,

    /// <summary>It starts as TLS, but we cannot tell which host it names.</summary>
    BrokenTls,
    Tls,
    Http1,
    PlainHttp2,
}

/// <summary>What a client's first bytes show.</summary>
internal sealed record Opening(OpeningKind Kind, HostName? ServerName = null)
{
    public static Opening Incomplete { get; } = new(OpeningKind.Incomplete);

    public static Opening Other { get; } = new(OpeningKind.Other);

    public static Opening BrokenTls { get; } = new(OpeningKind.BrokenTls);

    /// <summary>Looks at the first bytes and leaves them in the pipe. Cancelling ends the wait, and does not throw.</summary>
    public static async ValueTask<Opening> PeekAsync(PipeReader input, CancellationToken patience)
    {
        var hasStarted = false;
        try
        {
            while (true)
            {
                var result = await input.ReadAsync(patience);
                var buffer = result.Buffer;
                var opening = Classify(buffer.IsSingleSegment ? buffer.FirstSpan : buffer.ToArray());
                hasStarted = !buffer.IsEmpty;

                var needsMore = opening == Incomplete && !result.IsCompleted;
                input.AdvanceTo(buffer.Start, needsMore ? buffer.End : buffer.Start);
                if (!needsMore)
                {
                    return opening == Incomplete ? GaveUp() : opening;
                }
            }
        }
        catch (OperationCanceledException)
        {
            return GaveUp();
        }

        // Only TLS keeps us waiting after its first byte, and half a ClientHello must not pass as "not TLS".
        Opening GaveUp() => hasStarted ? BrokenTls : Other;
    }

    public static Opening Classify(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [] or [ClientHello.HandshakeRecord] => Incomplete,
        [ClientHello.HandshakeRecord, ClientHello.MajorVersion, ..] => ClientHello.Read(bytes),
        _ when bytes.StartsWith("PRI *"u8) => new Opening(OpeningKind.PlainHttp2),
        [>= (byte)'A' and <= (byte)'Z', ..] => new Opening(OpeningKind.Http1),
        _ => Other,
    };
}
