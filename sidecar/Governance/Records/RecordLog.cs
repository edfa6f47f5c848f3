using System.Text;
using System.Threading.Channels;
using Rein.Sidecar.Core.Records;

namespace Rein.Sidecar.Governance.Records;

/// <summary>Writes records as JSON lines, off the request's path. If the reader falls behind, it says how many were lost.</summary>
public sealed class RecordLog : IAsyncDisposable
{
    private const int Capacity = 16 * 1024;

    private static readonly byte[] NewLine = [(byte)'\n'];

    /// <summary>Gathers lines, so that a busy sidecar does not make a system call for each.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(10);

    private readonly Channel<byte[]> _queue = Channel.CreateBounded<byte[]>(Capacity);
    private readonly Task _writing;
    private long _lost;

    public RecordLog(Stream output) => _writing = Task.Run(() => WriteAsync(output));

    public void Add(TrafficRecord record)
    {
        if (!_queue.Writer.TryWrite(record.ToJson()))
        {
            Interlocked.Increment(ref _lost);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _queue.Writer.TryComplete();
        await _writing;
    }

    private async Task WriteAsync(Stream output)
    {
        await using var lines = new BufferedStream(output, bufferSize: 32 * 1024);
        while (await _queue.Reader.WaitToReadAsync())
        {
            await Task.Delay(Linger);
            while (_queue.Reader.TryRead(out var record))
            {
                await lines.WriteAsync(record);
                await lines.WriteAsync(NewLine);
            }

            if (Interlocked.Exchange(ref _lost, 0) is > 0 and var lost)
            {
                await lines.WriteAsync(Encoding.UTF8.GetBytes($"{{\"records_lost\":{lost}}}\n"));
            }

            await lines.FlushAsync();
        }
    }
}
