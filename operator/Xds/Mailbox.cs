using System.Threading.Channels;

namespace Rein.Operator.Xds;

/// <summary>Holds only the fact that something has changed. Its one reader looks up the latest state, so nothing can queue up.</summary>
internal sealed class Mailbox
{
    private readonly Channel<bool> _rung = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    public void Ring() => _rung.Writer.TryWrite(true);

    public ValueTask<bool> WaitAsync(CancellationToken cancellationToken) => _rung.Reader.ReadAsync(cancellationToken);
}
