using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>What a server's message on a Responses WebSocket says of where it belongs.</summary>
/// <param name="Kind">Its type. Null if it cannot be read.</param>
/// <param name="Lane">Its stream's id, or empty.</param>
/// <param name="Model">That of the response which it carries.</param>
/// <param name="IsOfAResponse">False for one that may come between turns, such as an acknowledgement or news of rate limits.</param>
internal readonly record struct SocketLabel(string? Kind, string Lane, string? Model, bool IsOfAResponse)
{
    public static SocketLabel Of(byte[] message)
    {
        try
        {
            using var json = new JsonBody(message);
            var (kind, response) = (json.Root.Get("type").Text, json.Root.Get("response"));
            var hasOutput = response.IsObject || json.Root.Get("output_index").Or(json.Root.Get("item")).Or(json.Root.Get("delta")).Exists;
            return new SocketLabel(kind, json.Root.Get("stream_id").Text ?? "", response.Get("model").Text, kind is null || hasOutput);
        }
        catch (InvalidDataException)
        {
            return new SocketLabel(Kind: null, Lane: "", Model: null, IsOfAResponse: true);
        }
    }

    /// <summary>Judges any text in a message that belongs to no turn. Gives what to send, which is nothing if a rule denies it.</summary>
    public static async ValueTask<ReadOnlyMemory<byte>> JudgeAsideAsync(
        Exchange exchange,
        CallServices services,
        byte[] message,
        CancellationToken cancellationToken)
    {
        var started = services.Recorder.Start();
        var inspection = new Inspection(exchange.Agent, exchange.Agent.Snapshot.Config, exchange.Inspection.Connector) { Carrier = exchange };
        using var guard = new ReplyGuard(ResponsesFormat.Instance, inspection, services.Rules, new TokenTally(0));
        List<StreamEvent> output = [];
        var refusal = await guard.PassAsync(StreamEvent.Message(message), output, cancellationToken);
        if (refusal is not null || inspection.Matches is not null)
        {
            services.Recorder.Call(inspection, exchange.Flow.Attempt, refusal, credential: null, started);
        }

        return refusal is null && output is [var judged] ? judged.Raw : default;
    }
}
