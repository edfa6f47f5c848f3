using System.Text;
using System.Threading.Channels;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Governs what an MCP server sends in one HTTP response. A refused result becomes an error, and the stream goes on.</summary>
/// <param name="exchange">The request.</param>
/// <param name="services">The gate and the sessions.</param>
/// <param name="request">What was posted. It is empty for a stream that was opened with GET.</param>
/// <param name="own">The call that was posted, if the message was one.</param>
internal sealed class McpGuard(Exchange exchange, McpServices services, RpcMessage request, PendingCall? own) : IEventGuard, IDisposable
{
    private const int MaxQueuedRefusals = 64;

    private SessionKey _session = McpCall.SessionOf(exchange, exchange.Context.Request.Headers[McpHeaders.SessionId].ToString());

    public required bool IsStrict { get; init; }

    public required string? Credential { get; init; }

    public bool IsHolding => false;

    public bool WantsRest => false;

    public ReadOnlyMemory<byte> KeepAlive { get; } = ": keep-alive\n\n"u8.ToArray();

    /// <summary>Set once the server has named its endpoint, as only a legacy one does.</summary>
    public Channel<NewEvent>? Inbox { get; private set; }

    /// <summary>Why the result of the posted call was replaced by an error, if it was.</summary>
    public Refusal? Refusal { get; private set; }

    public async ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken)
    {
        if (next is null)
        {
            return null;
        }

        // An event with an id and no data is how a server makes a stream resumable.
        if (next.Data.Span.Trim(" \t\r\n"u8).IsEmpty || (next.Name == "ping" && !JsonBody.IsWellFormed(next.Data.Span)))
        {
            output.Add(next);
            return null;
        }

        try
        {
            return next.Name == "endpoint" ? PassEndpoint(next, output) : await PassMessageAsync(next, output, cancellationToken);
        }
        catch (InvalidDataException error)
        {
            output.AddRange(IsStrict ? [] : [next]);
            return IsStrict ? Refusal.Unreadable("reply", error.Message) : null;
        }
    }

    public IEnumerable<NewEvent> EndWith(Refusal refusal) => [new NewEvent("message", request.Refuse(refusal))];

    public void Dispose()
    {
        if (Inbox is not null)
        {
            services.LegacyStreams.Remove(_session, Inbox);
        }
    }

    private async ValueTask<Refusal?> PassMessageAsync(StreamEvent next, List<StreamEvent> output, CancellationToken cancellationToken)
    {
        using var body = new JsonBody(next.Data);
        var message = new RpcMessage(body.Root.IsArray ? throw new InvalidDataException("it is a JSON-RPC batch") : body.Root);
        var refusal = await JudgeAsync(body, message.IsResponse, cancellationToken);
        if (refusal is not null && next.IsWhole)
        {
            return refusal;
        }

        // Only a result has a place for an error.
        if (refusal is not null && !message.IsResponse)
        {
            return null;
        }

        output.Add(refusal is not null ? next.WithData(message.Refuse(refusal)) : body.IsEdited ? next.WithData(body.ToArray()) : next);
        return null;
    }

    private async ValueTask<Refusal?> JudgeAsync(JsonBody response, bool isResult, CancellationToken cancellationToken)
    {
        var snapshot = exchange.Agent.Snapshot;
        var results = new McpResults(_session, services, tool => snapshot.Judge(ForTool(tool)) is Permit);
        if (request.Key is not null && isResult)
        {
            var refusal = await results.JudgeAsync(exchange.Inspection, response, own, cancellationToken);
            Refusal ??= refusal;
            return refusal;
        }

        // Such a stream stays open for hours, so each message gets the rules of its own moment, and its own record.
        var started = services.Recorder.Start();
        var inspection = new Inspection(exchange.Agent, snapshot.Config, exchange.Inspection.Connector) { Carrier = exchange };
        var verdict = await results.JudgeAsync(inspection, response, null, cancellationToken);
        if (verdict is not null || inspection.Matches is not null)
        {
            services.Recorder.Call(inspection, exchange.Flow.Attempt, verdict, Credential, started);
        }

        return verdict;
    }

    private Attempt ForTool(string tool) => exchange.Flow.Attempt with { Method = "POST", Action = tool };

    private Refusal? PassEndpoint(StreamEvent next, List<StreamEvent> output)
    {
        var target = exchange.Target;
        var connector = exchange.Connector!;
        var isOurs = Uri.TryCreate(new Uri(target.Origin + target.Path), Encoding.UTF8.GetString(next.Data.Span).Trim(), out var endpoint)
            && $"{endpoint.AbsolutePath}/".StartsWith($"{connector.PathPrefix}/", StringComparison.Ordinal);
        if (!isOurs)
        {
            var message = $"The server takes messages outside the URL of connector '{connector.Name}'. Give the connector a URL that covers both.";
            return new Refusal(Reasons.Uninspectable, message);
        }

        Dispose();
        Inbox ??= Channel.CreateBounded<NewEvent>(MaxQueuedRefusals);
        _session = McpCall.SessionOf(exchange, endpoint!.PathAndQuery);
        services.LegacyStreams.Add(_session, Inbox);

        // A client that came by base URL must post to the base URL too.
        var rebased = target.BasePath is { } prefix ? prefix + endpoint.PathAndQuery[connector.PathPrefix.Length..] : null;
        output.Add(rebased is null ? next : next.WithData(Encoding.UTF8.GetBytes(rebased)));
        return null;
    }
}
