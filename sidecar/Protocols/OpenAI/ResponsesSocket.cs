using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>Relays a Responses WebSocket. A refused turn ends with an error event, and the socket stays open for the next.</summary>
internal sealed class ResponsesSocket(Exchange exchange, string? credential, MessageSocket client, MessageSocket server, CallServices services)
{
    private const int MaxOpenTurns = 256;

    /// <summary>How long one side has to answer the other's close.</summary>
    private static readonly TimeSpan CloseLimit = TimeSpan.FromSeconds(5);

    private readonly List<SocketTurn> _turns = [];
    private ModelCall? _latest;

    private int Limit => exchange.Agent.Snapshot.Config.Rules.MaxBodyBytes;

    public static async ValueTask<Refusal?> RelayAsync(Exchange exchange, UpstreamReply upgraded, CallServices services)
    {
        using var server = MessageSocket.ToServer(upgraded.Body);
        using var client = await MessageSocket.AcceptAsync(exchange.Context);
        var refusal = await new ResponsesSocket(exchange, upgraded.Credential, client, server, services).RunAsync();
        return refusal is null ? null : refusal with { IsDelivered = true };
    }

    private async Task<Refusal?> RunAsync()
    {
        // Cancelling a socket's operation aborts the socket, so a cut cancels them only after the client has been told.
        using var stop = new CancellationTokenSource();
        Task[] pumps = [FromClientAsync(stop.Token), FromServerAsync(stop.Token)];
        await ((Task)Task.WhenAny(pumps)).WaitAsync(exchange.Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (pumps.Any(pump => pump.IsCompletedSuccessfully))
        {
            await Task.WhenAll(pumps).WaitAsync(CloseLimit, exchange.Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var refusal = exchange.Flow.CutBy ?? pumps.Select(RefusalFor).FirstOrDefault(found => found is not null);
        server.Abort();
        if (refusal is not null)
        {
            await SayFarewellAsync(refusal).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await stop.CancelAsync();
        await Task.WhenAll(pumps).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (var turn in _turns)
        {
            turn.Refusal ??= refusal;
            turn.Dispose();
        }

        return refusal;
    }

    private Refusal? RefusalFor(Task pump) => pump.Exception?.InnerException switch
    {
        InvalidDataException unreadable => Refusal.Unreadable("message", unreadable.Message),
        null or WebSocketException or IOException or OperationCanceledException or ObjectDisposedException => null,
        var error => services.Failures.Refuse(error),
    };

    private async Task SayFarewellAsync(Refusal refusal)
    {
        using var deadline = new CancellationTokenSource(EventRelay.FarewellLimit);
        await client.SendAsync(ResponsesFormat.Instance.ErrorEvent(refusal).Data, WebSocketMessageType.Text, deadline.Token);
        await client.CloseAsync(WebSocketCloseStatus.PolicyViolation, refusal.Reason, deadline.Token);
    }

    private async Task FromClientAsync(CancellationToken cancellationToken)
    {
        while (await client.ReceiveAsync(Limit, cancellationToken) is var (bytes, type))
        {
            await StartAsync(new SocketTurn(exchange, credential, services), bytes, type, cancellationToken);
        }

        await server.CloseLikeAsync(client, cancellationToken);
    }

    private async Task StartAsync(SocketTurn turn, byte[] bytes, WebSocketMessageType type, CancellationToken cancellationToken)
    {
        var isQueued = false;
        try
        {
            var message = await turn.OpenAsync(bytes, cancellationToken);
            if (turn.Refusal is { } refusal)
            {
                await RefuseAsync(turn, refusal, cancellationToken);
                return;
            }

            if (turn.AwaitsReply)
            {
                Enqueue(turn);
                (turn.MayHaveRun, isQueued) = (true, true);
            }

            await server.SendAsync(message, type, cancellationToken);
        }
        catch (Exception error) when (!isQueued)
        {
            var cause = error is InvalidDataException ? Refusal.Unreadable("message", error.Message) : Refusal.Of(error);
            turn.Refusal ??= exchange.Flow.CutBy ?? cause;
            throw;
        }
        finally
        {
            if (!isQueued)
            {
                turn.Dispose();
            }
        }
    }

    /// <summary>For a turn whose reply has ended. If feedback has withheld its end, the model is asked again, or else the client is told.</summary>
    private async Task EndAsync(SocketTurn turn, CancellationToken cancellationToken)
    {
        turn.MayHaveRun = turn.HasBegun;
        var denial = turn.Refusal is null ? turn.Denial : null;
        var next = denial is null ? null : turn.FollowUp();
        turn.Refusal ??= denial;
        if (denial is not null && next is null)
        {
            await RefuseAsync(turn, denial, cancellationToken);
        }

        Finish(turn);
        if (next is var (followUp, message))
        {
            await StartAsync(followUp, message, WebSocketMessageType.Text, cancellationToken);
        }
    }

    private async Task FromServerAsync(CancellationToken cancellationToken)
    {
        var output = new List<StreamEvent>();
        while (await server.ReceiveAsync(Limit, cancellationToken) is var (bytes, type))
        {
            var label = SocketLabel.Of(bytes);
            if (await TurnOfAsync(label, cancellationToken) is not { } turn)
            {
                if (await SocketLabel.JudgeAsideAsync(exchange, services, bytes, cancellationToken) is { IsEmpty: false } aside)
                {
                    await client.SendAsync(aside, type, cancellationToken);
                }

                continue;
            }

            var refusal = await turn.Guard.PassAsync(StreamEvent.Message(bytes), output, cancellationToken);
            foreach (var next in turn.Refusal is null ? output : [])
            {
                await client.SendAsync(next.Raw, type, cancellationToken);
            }

            output.Clear();
            if (refusal is not null && turn.Refusal is null)
            {
                await RefuseAsync(turn, turn.Refusal = refusal, cancellationToken);
            }

            // The rest of a refused turn is read for its token counts, and not sent.
            turn.HasBegun |= label.Kind != "error";
            if (!turn.Guard.WantsRest)
            {
                await EndAsync(turn, cancellationToken);
            }
        }

        await client.CloseLikeAsync(server, cancellationToken);
    }

    /// <summary>Null for an event that is about the connection, or that answers a message which was not a turn.</summary>
    private async ValueTask<SocketTurn?> TurnOfAsync(SocketLabel label, CancellationToken cancellationToken)
    {
        var lane = label.Lane;
        lock (_turns)
        {
            // A server that knows nothing of lanes leaves them out of its events.
            if ((_turns.Find(turn => turn.Lane == lane) ?? (lane.Length == 0 ? _turns.FirstOrDefault() : null)) is { } open)
            {
                return open;
            }
        }

        if (!label.IsOfAResponse)
        {
            return null;
        }

        var adopted = new SocketTurn(exchange, credential, services);
        await adopted.AdoptAsync(lane, _latest is { } before ? before with { Model = label.Model ?? before.Model } : null, cancellationToken);
        Enqueue(adopted);
        if (adopted.Refusal is { } refusal)
        {
            await RefuseAsync(adopted, refusal, cancellationToken);
        }

        return adopted;
    }

    private async Task RefuseAsync(SocketTurn turn, Refusal refusal, CancellationToken cancellationToken)
    {
        // An error event ends a turn on a socket by itself.
        foreach (var (name, data) in turn.Guard.EndWith(refusal).Where(next => next.Name != "response.failed"))
        {
            using var json = new JsonBody(data);
            if (name == "error" && turn.MayHaveRun && refusal.Status == StatusCodes.Status403Forbidden)
            {
                // Codex asks again after any other status, and this turn has been billed.
                json.Set(json.Root, "status", StatusCodes.Status400BadRequest);
            }

            if (turn.Lane.Length > 0)
            {
                json.Set(json.Root, "stream_id", JsonReading.Quote(turn.Lane));
            }

            await client.SendAsync(json.ToArray(), WebSocketMessageType.Text, cancellationToken);
        }
    }

    private void Enqueue(SocketTurn turn)
    {
        lock (_turns)
        {
            _latest = turn.Call;
            _turns.Add(_turns.Count < MaxOpenTurns ? turn : throw new InvalidDataException($"more than {MaxOpenTurns} turns await a reply"));
        }
    }

    private void Finish(SocketTurn turn)
    {
        lock (_turns)
        {
            _turns.Remove(turn);
        }

        turn.Dispose();
    }
}
