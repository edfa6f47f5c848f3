using System.IO.Compression;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Reads "br". The framework reports damaged input with an exception that could as well be a fault of ours.</summary>
internal sealed class BrotliDecoding(Stream encoded) : AsyncStream(new BrotliStream(encoded, CompressionMode.Decompress))
{
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            return await Inner.ReadAsync(buffer, cancellationToken);
        }
        catch (InvalidOperationException error)
        {
            throw new InvalidDataException(ContentCodings.Corrupt, error);
        }
    }
}
