using System.Buffers.Text;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>The framing in which AWS's SDKs upload to S3, so that a checksum can follow the data.</summary>
internal static class AwsChunks
{
    public const string Coding = "aws-chunked";
    public const string Corrupt = "its aws-chunked framing is corrupt";

    /// <summary>Room for a chunk's signature, or for the last checksum and its signature. No rule reads those.</summary>
    private const int MaxLine = 256;
    private const int MaxTrailer = 512;

    /// <summary>Writes the data of every chunk. False if the framing is broken.</summary>
    public static bool TryJoin(ReadOnlySpan<byte> framed, PooledBuffer joined)
    {
        while (framed.IndexOf("\r\n"u8) is > 0 and <= MaxLine and var end && Utf8Parser.TryParse(framed[..end], out int size, out var digits, 'x'))
        {
            var (extension, rest) = (end - digits, framed.Length - end - 2);
            if (size < 0 || (extension > 0 && !framed[digits..].StartsWith(";chunk-signature="u8)))
            {
                return false;
            }

            if (size == 0)
            {
                return rest <= MaxTrailer;
            }

            framed = framed[(end + 2)..];
            if (size > rest || !framed[size..].StartsWith("\r\n"u8))
            {
                return false;
            }

            joined.Write(framed[..size]);
            framed = framed[(size + 2)..];
        }

        return false;
    }
}
