using System.Buffers;
using System.IO.Pipelines;
using System.Threading.Channels;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Io.Streams;

/// <summary>Moves a stream's events through a guard to the client, and keeps the client from timing out while the guard holds some.</summary>
internal sealed class EventRelay(EventReader first, IEventGuard guard, PipeWriter client, TimeProvider time) : IDisposable
{
    public static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(10);

    /// <summary>A block waits for the flow to end, so a client that has stopped reading gets no longer than this.</summary>
    public static readonly TimeSpan FarewellLimit = TimeSpan.FromMilliseconds(250);

    /// <summary>The provider's count of tokens follows a refused tool call closely, and is worth this long a wait.</summary>
    private static readonly TimeSpan DrainLimit = TimeSpan.FromSeconds(1);

    private readonly List<StreamEvent> _output = [];
    private EventReader _reader = first;
    private StreamEvent? _last;
    private Task? _inboxHasEvents;
    private long _lastWrite = time.GetTimestamp();

    /// <summary>Relays until the stream ends or the guard refuses it.</summary>
    public async ValueTask<Refusal?> RunAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            StreamEvent? next;
            Refusal? refusal;
            try
            {
                var reading = _reader.ReadAsync(cancellationToken);
                next = await (guard switch
                {
                    { Inbox: { } inbox } => DeliveringAsync(inbox, reading.AsTask(), cancellationToken),
                    { IsHolding: true } => KeepingAliveAsync(reading, cancellationToken),
                    _ => reading,
                });
                refusal = await KeepingAliveAsync(guard.PassAsync(next, _output, cancellationToken), cancellationToken);
            }
            catch (InvalidDataException error)
            {
                return Refusal.Unreadable("reply", error.Message);
            }
            catch (MemoryLimitException)
            {
                return Refusal.OutOfMemory;
            }

            await SendOutputAsync(cancellationToken);
            if (refusal is not null || next is null)
            {
                return refusal;
            }
        }
    }

    /// <summary>Relays another stream, as more of the one that has ended.</summary>
    public ValueTask<Refusal?> ContinueAsync(EventReader next, CancellationToken cancellationToken)
    {
        _reader.Dispose();
        _reader = next;
        return RunAsync(cancellationToken);
    }

    public void Dispose() => _reader.Dispose();

    /// <summary>Sends the protocol's own ending for a refusal.</summary>
    public async ValueTask EndAsync(Refusal refusal)
    {
        using var deadline = new CancellationTokenSource(FarewellLimit);
        await client.WriteAsync(_reader.FrameEnding(guard.EndWith(refusal), _last), deadline.Token);
    }

    /// <summary>Shows the guard what follows a refusal, for a short time.</summary>
    public async ValueTask DrainAsync(CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(DrainLimit);
        while (guard.WantsRest && await _reader.ReadAsync(deadline.Token) is { } next)
        {
            await guard.PassAsync(next, _output, deadline.Token);
        }
    }

    private async ValueTask SendOutputAsync(CancellationToken cancellationToken)
    {
        if (_output.Count == 0)
        {
            return;
        }

        foreach (var next in _output)
        {
            client.Write(next.Raw.Span);
        }

        _last = _output[^1];
        _output.Clear();
        await FlushAsync(cancellationToken);
    }

    private async ValueTask<StreamEvent?> DeliveringAsync(
        ChannelReader<NewEvent> inbox,
        Task<StreamEvent?> reading,
        CancellationToken cancellationToken)
    {
        try
        {
            while (await Task.WhenAny(reading, _inboxHasEvents ??= inbox.WaitToReadAsync(CancellationToken.None).AsTask()) != reading)
            {
                _inboxHasEvents = null;
                while (inbox.TryRead(out var added))
                {
                    client.Write(_reader.FrameEnding([added], _last));
                }

                await FlushAsync(cancellationToken);
            }
        }
        finally
        {
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return await reading;
    }

    public async ValueTask<T> KeepingAliveAsync<T>(ValueTask<T> work, CancellationToken cancellationToken)
    {
        if (work.IsCompleted)
        {
            return await work;
        }

        var pending = work.AsTask();
        try
        {
            while (!pending.IsCompleted && !cancellationToken.IsCancellationRequested)
            {
                var quietFor = time.GetElapsedTime(_lastWrite);
                if (quietFor >= KeepAliveInterval)
                {
                    client.Write(guard.KeepAlive.Span);
                    await FlushAsync(cancellationToken);
                    continue;
                }

                await ((Task)pending).WaitAsync(KeepAliveInterval - quietFor, time, cancellationToken)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            // The work uses pooled memory, so it must not outlive this call. The token that ended a write ends it too.
            await ((Task)pending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return await pending;
    }

    private async ValueTask FlushAsync(CancellationToken cancellationToken)
    {
        _lastWrite = time.GetTimestamp();
        await client.FlushAsync(cancellationToken);
    }
}
