using System.Text.Json;
using Rein.Policy;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Whether the string at a path of a JSON body is signed or opaque, so that no redaction may touch it.</summary>
internal delegate bool SealedTest(JsonElement root, IReadOnlyList<PathSegment> path);

/// <summary>The body of a successful reply, with any key already masked.</summary>
/// <param name="Body">As it arrives.</param>
/// <param name="Credential">The one that the request was sent with, for the records of the calls within it.</param>
/// <param name="SendAgainAsync">Sends the request again with another body. It gives the reply, or null unless that is a success.</param>
internal sealed record UpstreamReply(Stream Body, string? Credential, Func<ReadOnlyMemory<byte>, CancellationToken, Task<Stream?>> SendAgainAsync);

/// <summary>A request as its protocol reads it. There is one for each exchange.</summary>
internal abstract class ProtocolCall(Exchange exchange)
{
    /// <summary>Whether <see cref="RelayAsync"/> takes a successful reply. If not, the forwarder copies it.</summary>
    public virtual bool ReadsReply => false;

    /// <summary>Whether the request's body must stay in memory while the reply is relayed.</summary>
    public virtual bool KeepsRequest => false;

    protected Exchange Exchange => exchange;

    /// <summary>Null for Rein's own.</summary>
    protected virtual ErrorShape? Errors => null;

    /// <summary>Null unless a Policy sends this call to another connector, or gives it a fallback.</summary>
    public virtual ValueTask<IItinerary?> PlanAsync() => default;

    /// <summary>Decodes the request, and judges its action and its operations.</summary>
    public abstract ValueTask<Refusal?> JudgeAsync();

    /// <summary>Asks the meter, if this runs a model.</summary>
    public virtual ValueTask<Refusal?> AdmitAsync() => default;

    /// <summary>Sends the upstream's reply on. The response has its status and headers, and has not started.</summary>
    public virtual ValueTask<Refusal?> RelayAsync(UpstreamReply reply) => throw new NotSupportedException();

    /// <summary>Called once, however the exchange ended.</summary>
    /// <param name="mayHaveRun">False if the request was never sent, or the upstream answered with an error.</param>
    public virtual void Finish(bool mayHaveRun)
    {
    }

    /// <summary>Answers with a refusal, as this protocol's clients expect one.</summary>
    public virtual Task RefuseAsync(Refusal refusal) => RefusalWriter.WriteAsync(exchange, refusal, Errors);

    /// <inheritdoc cref="SealedTest"/>
    public virtual bool IsSealed(JsonElement root, IReadOnlyList<PathSegment> path) => false;
}
