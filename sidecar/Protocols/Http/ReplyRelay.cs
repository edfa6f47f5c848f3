using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Sends an upstream's reply to the client through a guard, in place of the forwarder's own copy.</summary>
internal sealed class ReplyRelay(Exchange exchange, IEventGuard guard, TimeProvider time, IFollowUps? followUps = null)
{
    private readonly HttpResponse _response = exchange.Context.Response;
    private readonly int _limit = exchange.Inspection.Rules.MaxBodyBytes;

    public ValueTask<Refusal?> SendAsync(Stream reply, ReplyFraming framing) => framing switch
    {
        ReplyFraming.Whole when guard.IsStrict => SendJudgedAsync(reply),
        ReplyFraming.Whole => SendObservedAsync(reply),
        _ => SendEventsAsync(reply, framing),
    };

    /// <summary>A rule could stop or change it, so none of it goes out until all of it is judged.</summary>
    private async ValueTask<Refusal?> SendJudgedAsync(Stream reply, bool isFollowUp = false)
    {
        using var body = new BufferedBody(_limit);
        await body.ReadAsync(reply, isFollowUp ? null : _response.ContentLength, _response.Headers.ContentEncoding, exchange.Ended);
        if (body.Fault is { } fault)
        {
            return Refusal.Unreadable("reply", fault);
        }

        var whole = StreamEvent.Message(body.Decoded) with { IsWhole = true };
        var output = new List<StreamEvent>(1);
        if (await guard.PassAsync(whole, output, exchange.Ended) is { } refusal)
        {
            return refusal;
        }

        if (followUps is { IsDue: true })
        {
            _response.Headers.Remove(HeaderNames.ContentEncoding);
            var (next, failure) = await followUps.SendAsync(exchange.Ended);
            return failure ?? await SendJudgedAsync(next!, isFollowUp: true);
        }

        ReadOnlyMemory<byte> bytes = body.Sent.Written;
        if (isFollowUp || !output[0].Raw.Equals(whole.Raw))
        {
            bytes = output[0].Raw;
            _response.Headers.Remove(HeaderNames.ContentEncoding);
            _response.ContentLength = bytes.Length;
        }

        await StageBatching.NextStage();
        VerdictHeaders.WriteRule(_response.Headers, exchange.Inspection.Intervention?.Rule);
        if (!bytes.IsEmpty)
        {
            await _response.BodyWriter.WriteAsync(bytes, exchange.Ended);
        }

        return null;
    }

    /// <summary>No rule could, so it goes out as it arrives, and the guard sees a copy afterwards.</summary>
    private async ValueTask<Refusal?> SendObservedAsync(Stream reply)
    {
        using var body = new BufferedBody(_limit);
        while (body.Sent.Length <= _limit && await body.Sent.ReadAsync(reply, exchange.Ended) is > 0 and var read)
        {
            await _response.BodyWriter.WriteAsync(body.Sent.Written[^read..], exchange.Ended);
        }

        await body.DecodeAsync(_response.Headers.ContentEncoding);
        if (body.Fault is null)
        {
            // Only a failed log rule can refuse here, and by now the reply has gone.
            await guard.PassAsync(StreamEvent.Message(body.Decoded) with { IsWhole = true }, [], exchange.Ended);
        }
        else
        {
            await reply.CopyToAsync(_response.Body, exchange.Ended);
        }

        return null;
    }

    /// <summary>A compressed stream goes on decoded, since nothing could be added to it otherwise, not even the error for a block.</summary>
    private async ValueTask<Refusal?> SendEventsAsync(Stream reply, ReplyFraming framing)
    {
        await using var decoded = ContentCodings.Decode(reply, _response.Headers.ContentEncoding);
        if (decoded is null)
        {
            return guard.IsStrict ? Refusal.Unreadable("reply", ContentCodings.Unknown) : await SendObservedAsync(reply);
        }

        _response.Headers.Remove(HeaderNames.ContentEncoding);
        _response.ContentLength = null;
        await _response.BodyWriter.FlushAsync(exchange.Ended);

        using var relay = new EventRelay(ReaderOf(decoded, framing), guard, _response.BodyWriter, time);

        Refusal? refusal;
        try
        {
            refusal = await relay.RunAsync(exchange.Ended);
            while (refusal is null && followUps is { IsDue: true })
            {
                (var next, refusal) = await relay.KeepingAliveAsync(followUps.SendAsync(exchange.Ended), exchange.Ended);
                refusal ??= await relay.ContinueAsync(ReaderOf(next!, framing), exchange.Ended);
            }
        }
        catch (Exception error) when (error is OperationCanceledException or IOException && exchange.Flow.CutBy is { } cut)
        {
            refusal = cut;
        }

        return refusal is null ? null : refusal with { IsDelivered = await TryEndAsync(relay, refusal) };
    }

    private EventReader ReaderOf(Stream decoded, ReplyFraming framing) => framing.ReaderOf(decoded, _limit, guard.IsStrict);

    /// <summary>False if the client could not be told. Its connection is then reset.</summary>
    private async ValueTask<bool> TryEndAsync(EventRelay relay, Refusal refusal)
    {
        var isTold = false;
        try
        {
            await relay.EndAsync(refusal);
            await _response.CompleteAsync();
            isTold = true;
            await relay.DrainAsync(exchange.Flow.Cut);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException or InvalidDataException)
        {
            // The refusal stands.
        }

        return isTold;
    }
}
