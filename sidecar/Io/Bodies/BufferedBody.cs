using Microsoft.Extensions.Primitives;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>A whole body in memory, both as it was sent and decoded.</summary>
/// <param name="limit">The most bytes that it may have in either form.</param>
internal sealed class BufferedBody(int limit) : IDisposable
{
    private readonly PooledBuffer _decoded = new();

    /// <summary>As it was sent. It is only the start of a body that is over the limit.</summary>
    public PooledBuffer Sent { get; } = new();

    public ReadOnlyMemory<byte> Decoded { get; private set; }

    /// <summary>Why it cannot be read, if it cannot.</summary>
    public string? Fault { get; private set; }

    public static string TooLarge(int limit) =>
        $"it is larger than {(limit % (1 << 20) == 0 ? $"{limit >> 20} MiB" : $"{limit >> 10} KiB")} (maxBodySize)";

    public async ValueTask ReadAsync(Stream source, long? length, StringValues contentEncoding, CancellationToken cancellationToken)
    {
        if (length > limit)
        {
            Fault = TooLarge(limit);
            return;
        }

        // One byte more, so that the read which finds the end does not grow the buffer.
        Sent.GetMemory((int)(length ?? 0) + 1);
        await Sent.TryReadToEndAsync(source, limit, cancellationToken);
        await DecodeAsync(contentEncoding);
    }

    /// <summary>Decodes what is in <see cref="Sent"/>.</summary>
    public async ValueTask DecodeAsync(StringValues contentEncoding)
    {
        var sent = Sent.Written;
        if (sent.Count > limit)
        {
            Fault = TooLarge(limit);
        }
        else if (StringValues.IsNullOrEmpty(contentEncoding) || sent.Count == 0)
        {
            Decoded = sent;
        }
        else if (AwsChunks.Coding.Equals(contentEncoding, StringComparison.OrdinalIgnoreCase))
        {
            Fault = AwsChunks.TryJoin(sent, _decoded) ? null : AwsChunks.Corrupt;
            Decoded = Fault is null ? _decoded.Written.AsMemory() : default;
        }
        else
        {
            Fault = await InflateAsync(new MemoryStream(sent.Array!, 0, sent.Count), contentEncoding);
            Decoded = Fault is null ? _decoded.Written.AsMemory() : default;
        }
    }

    public void Dispose()
    {
        Sent.Dispose();
        _decoded.Dispose();
        Decoded = default;
    }

    private async ValueTask<string?> InflateAsync(Stream encoded, StringValues contentEncoding)
    {
        await using var decoder = ContentCodings.Decode(encoded, contentEncoding, limit);
        if (decoder is null)
        {
            return ContentCodings.Unknown;
        }

        try
        {
            return await _decoded.TryReadToEndAsync(decoder, limit, CancellationToken.None) ? null : TooLarge(limit);
        }
        catch (Exception error) when (ContentCodings.IsCorruption(error))
        {
            return ContentCodings.Corrupt;
        }
    }
}
