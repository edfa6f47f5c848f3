namespace Rein.Sidecar.Io.Bodies;

/// <summary>Takes a stream that gives more than a number of bytes to be corrupt.</summary>
internal sealed class CappedStream(Stream source, long limit) : AsyncStream(source)
{
    private long _left = limit;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var read = await Inner.ReadAsync(buffer, cancellationToken);
        _left -= read;
        return _left >= 0 ? read : throw new InvalidDataException(ContentCodings.Corrupt);
    }
}
