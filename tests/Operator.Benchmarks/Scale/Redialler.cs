using System.Net;
using System.Net.Sockets;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>
/// The connection under a simulated sidecar's TLS. It gives up on a silent operator and dials again when a sidecar would. It then sends
/// the same hello, since making another would take time from the operator, where a sidecar has a processor of its own.
/// </summary>
/// <param name="address">The operator.</param>
/// <param name="start">Nothing is dialled until this completes.</param>
internal sealed class Redialler(IPEndPoint address, Task start) : Stream
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);

    private byte[] _hello = [];
    private Socket? _socket;

    public int Retries { get; private set; }

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_socket is null)
        {
            _hello = buffer.ToArray();
            return;
        }

        await _socket.SendAsync(buffer, cancellationToken);
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _socket?.ReceiveAsync(buffer, cancellationToken) ?? DialAndReadAsync(buffer);

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush() => throw new NotSupportedException();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _socket?.Dispose();
        base.Dispose(disposing);
    }

    private async ValueTask<int> DialAndReadAsync(Memory<byte> buffer)
    {
        await start;
        while (true)
        {
            var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            var answered = GreetAsync(socket);
            await answered.WaitAsync(ConnectTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // An answer may have come in time and be waiting behind those of other simulated sidecars.
            if (answered.IsCompletedSuccessfully || (socket.Connected && socket.Available > 0))
            {
                await answered;
                _socket = socket;
                return await socket.ReceiveAsync(buffer);
            }

            socket.Dispose();
            Retries++;
            await Task.Delay(Random.Shared.Next(1000, 2000));
        }
    }

    private async Task GreetAsync(Socket socket)
    {
        await socket.ConnectAsync(address);
        await socket.SendAsync(_hello);
        await socket.ReceiveAsync(Memory<byte>.Empty);
    }
}
