using System.IO.Pipelines;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Connections;

namespace Rein.Operator.Xds;

/// <summary>
/// Lets one TLS handshake at a time into the thread pool's queue. When thousands of sidecars reconnect, they wait here, and a block waits
/// behind only a few. A turn ends before anything is sent, so a client that stalls holds up no other.
/// </summary>
internal sealed class HandshakeQueue : IDisposable
{
    private static readonly TimeSpan HelloTimeout = TimeSpan.FromSeconds(10);

    // Sidecars give up after a few seconds. In order of arrival, a long queue would serve only those that are about to.
    private readonly ConcurrencyLimiter _turns = new(new ConcurrencyLimiterOptions
    {
        PermitLimit = 1,
        QueueLimit = int.MaxValue,
        QueueProcessingOrder = QueueProcessingOrder.NewestFirst,
    });

    /// <summary>Goes before TLS, so that a client which gives up while it waits has cost next to nothing.</summary>
    public async Task HandleAsync(ConnectionContext connection, ConnectionDelegate handshake)
    {
        if (!await HasSpokenAsync(connection.Transport.Input))
        {
            return;
        }

        using (await _turns.AcquireAsync())
        {
            await Task.Yield();
        }

        if (!connection.ConnectionClosed.IsCancellationRequested)
        {
            await handshake(connection);
        }
    }

    public void Dispose() => _turns.Dispose();

    private static async Task<bool> HasSpokenAsync(PipeReader input)
    {
        using var patience = new CancellationTokenSource(HelloTimeout);
        try
        {
            var read = await input.ReadAsync(patience.Token);
            input.AdvanceTo(read.Buffer.Start);
            return !read.IsCompleted;
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            return false;
        }
    }
}
