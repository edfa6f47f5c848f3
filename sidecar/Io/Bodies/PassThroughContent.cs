using System.Net;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Hands the forwarder a stream as it is. StreamContent would make it read-only, which breaks upgrades.</summary>
internal sealed class PassThroughContent(Stream body, HttpContent replaced) : HttpContent
{
    protected override Task<Stream> CreateContentReadStreamAsync() => Task.FromResult(body);

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => body.CopyToAsync(stream);

    protected override bool TryComputeLength(out long length)
    {
        length = 0;
        return false;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            body.Dispose();
            replaced.Dispose();
        }

        base.Dispose(disposing);
    }
}
