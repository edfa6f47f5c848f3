using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>One provider API's wire format. It says where things are in the JSON, and leaves all judging to others.</summary>
internal abstract class LlmFormat
{
    private static readonly byte[] Comment = [.. ": keep-alive\n\n"u8];

    public abstract ConnectorProtocol Protocol { get; }

    public abstract ErrorShape Errors { get; }

    /// <summary>Whether a stream gives each block again in later events.</summary>
    public virtual bool RepeatsContent => false;

    public virtual ReadOnlyMemory<byte> KeepAlive => Comment;

    public virtual ReplyFraming Framing => ReplyFraming.ServerSentEvents;

    /// <exception cref="InvalidDataException">The request could mean different things to different servers.</exception>
    public abstract void ReadPrompt(JsonElement request, Prompt prompt);

    /// <summary>Whether a request asks for a stream in its body.</summary>
    public virtual bool Streams(JsonElement request) => request.Get("stream"u8).IsTrue;

    public abstract void ReadReply(JsonElement whole, Reply reply);

    public abstract void ReadEvent(JsonElement next, Reply reply);

    /// <summary>Reads what a whole reply says was used, and nothing else of it. False if it does not say.</summary>
    public abstract bool ReadUsage(JsonElement whole, TokenTally tally);

    /// <summary>For an API that says what was used in the headers of its reply.</summary>
    public virtual void ReadHeaders(IHeaderDictionary headers, TokenTally tally)
    {
    }

    /// <summary>For an API that adds what was used to the events of another format.</summary>
    public virtual void ReadAround(JsonElement next, TokenTally tally)
    {
    }

    /// <summary>The path of the same call at another connector. Null if that does not speak this format.</summary>
    /// <param name="connector">The other connector.</param>
    /// <param name="path">The segments of the call's own path.</param>
    /// <param name="model">The model to call there.</param>
    public abstract string? PathAt(ConnectorInfo connector, string[] path, string model);

    /// <summary>Edits a request so that each choice has at most so many tokens.</summary>
    public abstract void CapOutput(JsonBody request, long tokens, string connector);

    public byte[] Capped(ReadOnlyMemory<byte> request, long tokens, string connector)
    {
        using var body = new JsonBody(request);
        CapOutput(body, tokens, connector);
        return body.ToArray();
    }

    public abstract NewEvent ErrorEvent(Refusal refusal);

    /// <summary>All that ends a stream with an error, after so many events other than pings.</summary>
    public virtual IEnumerable<NewEvent> ErrorEvents(Refusal refusal, long sentEvents) => [ErrorEvent(refusal)];

    /// <summary>For an API whose streams have no token counts unless they ask. Gives true if the request had to be edited.</summary>
    public virtual bool AskForUsage(JsonBody request, string connector) => false;

    /// <summary>For an API with an endpoint to <see cref="LlmPurpose.Converse"/>. It relays the upgraded connection to its end.</summary>
    public virtual ValueTask<Refusal?> ConverseAsync(Exchange exchange, UpstreamReply upgraded, CallServices services) =>
        throw new NotSupportedException();

    /// <summary>Null for an API whose replies have no text.</summary>
    public virtual Completion? NewCompletion(string model, string id) => null;

    /// <summary>Null for an API that has no tools.</summary>
    public virtual Continuation? NewContinuation(GovernedAgent agent) => null;

    /// <summary>Edits a request that refers to an earlier reply, if the provider knows that reply otherwise than the client does.</summary>
    public virtual void FollowContinuations(JsonBody request, GovernedAgent agent)
    {
    }
}

/// <summary>Writes a normal reply that says a given text, or the rest of one that has begun.</summary>
internal abstract class Completion
{
    /// <summary>Takes note of an event that the client has been sent.</summary>
    public abstract void Follow(JsonElement sent);

    public abstract byte[] Whole(string text);

    public abstract IEnumerable<NewEvent> Events(string text);
}
