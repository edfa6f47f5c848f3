using System.Diagnostics;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Carries lines between this process's standard streams and a server's, through a session.</summary>
internal sealed class StdioRelay(StdioSession session, Stream toServer, Stream toClient, Action<string> warn) : IDisposable
{
    private readonly SemaphoreSlim _writingToServer = new(1);
    private readonly SemaphoreSlim _writingToClient = new(1);

    /// <summary>Returns once the server has closed its output.</summary>
    public static async Task RunAsync(StdioSession session, Process server, Action<string> warn)
    {
        using var ended = new CancellationTokenSource();
        using var relay = new StdioRelay(session, server.StandardInput.BaseStream, Console.OpenStandardOutput(), warn);

        // A read of the console cannot be cancelled, so nothing waits for this one.
        _ = Task.Run(async () =>
        {
            await relay.PumpAsync(Console.OpenStandardInput(), session.FromClientAsync, ended.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            server.StandardInput.Close();
        });

        await relay.PumpAsync(server.StandardOutput.BaseStream, session.FromServerAsync, ended.Token);
        await ended.CancelAsync();
    }

    public void Dispose()
    {
        _writingToServer.Dispose();
        _writingToClient.Dispose();
    }

    private static async Task WriteLineAsync(Stream stream, SemaphoreSlim turn, byte[]? line)
    {
        if (line is null)
        {
            return;
        }

        await turn.WaitAsync();
        try
        {
            await stream.WriteAsync((byte[])[.. line, (byte)'\n']);
            await stream.FlushAsync();
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task PumpAsync(Stream source, Func<byte[], CancellationToken, Task<Delivery>> judge, CancellationToken cancellationToken)
    {
        var held = new List<Task>();
        await foreach (var line in LinesOfAsync(source, cancellationToken))
        {
            // Messages keep their order, except that one which waits for a person does not hold up the rest.
            var judging = judge(line, cancellationToken);
            if (judging.IsCompleted)
            {
                await DeliverAsync(judging);
            }
            else
            {
                held.RemoveAll(task => task.IsCompletedSuccessfully);
                held.Add(DeliverAsync(judging));
            }
        }

        await Task.WhenAll(held);
    }

    private async Task DeliverAsync(Task<Delivery> judging)
    {
        var delivery = await judging;
        await WriteLineAsync(toServer, _writingToServer, delivery.ToServer);
        await WriteLineAsync(toClient, _writingToClient, delivery.ToClient);
    }

    private async IAsyncEnumerable<byte[]> LinesOfAsync(
        Stream source,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using var buffer = new PooledBuffer();
        var isOverlong = false;
        while (await buffer.ReadAsync(source, cancellationToken) is > 0 and var read)
        {
            while (buffer.Written[^read..].AsSpan().IndexOf((byte)'\n') is >= 0 and var index)
            {
                var length = buffer.Length - read + index;
                var line = buffer.Written[..length].ToArray();
                buffer.RemoveFirst(length + 1);
                read = buffer.Length;
                if (!isOverlong && !line.AsSpan().Trim(" \t\r"u8).IsEmpty)
                {
                    yield return line;
                }

                isOverlong = false;
            }

            if (buffer.Length > session.MaxLineBytes)
            {
                warn($"Dropped a message: {BufferedBody.TooLarge(session.MaxLineBytes)}.");
                buffer.RemoveFirst(buffer.Length);
                isOverlong = true;
            }
        }

        if (buffer.Length > 0 && !isOverlong)
        {
            yield return [.. buffer.Written];
        }
    }
}
