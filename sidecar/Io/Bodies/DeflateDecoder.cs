using System.IO.Compression;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Reads "deflate", which the standard says has a zlib header and many senders write without one.</summary>
internal sealed class DeflateDecoder(Stream encoded) : AsyncStream(encoded)
{
    private bool _started;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!_started)
        {
            _started = true;
            var header = new byte[2];
            var read = await Inner.ReadAtLeastAsync(header, header.Length, throwOnEndOfStream: false, cancellationToken);
            var whole = new PrefixedStream(header.AsMemory(0, read), Inner);
            Inner = IsZlibHeader(header) ? new ZLibStream(whole, CompressionMode.Decompress) : new DeflateStream(whole, CompressionMode.Decompress);
        }

        return await Inner.ReadAsync(buffer, cancellationToken);
    }

    /// <summary>RFC 1950: the method is 8, and the two bytes are a multiple of 31.</summary>
    private static bool IsZlibHeader(byte[] header) => (header[0] & 0x0F) == 8 && ((header[0] << 8) | header[1]) % 31 == 0;
}
