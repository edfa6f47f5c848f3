using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Connections;
using Rein.Operator.Xds;

namespace Rein.Unit.Tests.Xds;

public sealed class HandshakeQueueTests : IDisposable
{
    private readonly HandshakeQueue _queue = new();
    private readonly List<byte[]> _hellos = [];

    public void Dispose() => _queue.Dispose();

    [Fact]
    public async Task SilentAndStalledClients_HoldUpNoOther()
    {
        var (silent, stalled, prompt) = (new Client(), new Client(), new Client());
        var resumed = new TaskCompletionSource();
        await stalled.Sent.WriteAsync("h"u8.ToArray());
        await prompt.Sent.WriteAsync("hello"u8.ToArray());
        Task[] others = [_queue.HandleAsync(silent, ReadHelloAsync), _queue.HandleAsync(stalled, _ => resumed.Task)];

        await _queue.HandleAsync(prompt, ReadHelloAsync).InTime();

        Assert.Equal("hello"u8.ToArray(), Assert.Single(_hellos));
        Assert.DoesNotContain(others, other => other.IsCompleted);
        resumed.SetResult();
        await silent.Sent.CompleteAsync();
        await Task.WhenAll(others).InTime();
    }

    [Fact]
    public async Task ClientsThatHaveLeft_GetNoHandshake()
    {
        var (gaveUp, reset) = (new Client { ConnectionClosed = new CancellationToken(canceled: true) }, new Client());
        await gaveUp.Sent.WriteAsync("hello"u8.ToArray());
        await reset.Sent.CompleteAsync(new ConnectionResetException("reset"));

        await Task.WhenAll(_queue.HandleAsync(gaveUp, ReadHelloAsync), _queue.HandleAsync(reset, ReadHelloAsync)).InTime();

        Assert.Empty(_hellos);
    }

    private async Task ReadHelloAsync(ConnectionContext connection) => _hellos.Add((await connection.Transport.Input.ReadAsync()).Buffer.ToArray());

    private sealed class Client : DefaultConnectionContext, IDuplexPipe
    {
        private readonly Pipe _pipe = new();

        public Client() => Transport = this;

        public PipeWriter Sent => _pipe.Writer;

        public PipeReader Input => _pipe.Reader;

        public PipeWriter Output { get; } = PipeWriter.Create(Stream.Null);
    }
}
