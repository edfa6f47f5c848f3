using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>What becomes of one line: it goes on to the server, or to the client, or neither.</summary>
internal readonly record struct Delivery(byte[]? ToServer = null, byte[]? ToClient = null);

/// <summary>Judges the messages between a client and a stdio server, with the code that judges them over HTTP.</summary>
internal sealed class StdioSession(GovernedAgent agent, string connector, CallServices services, Action<string> warn)
{
    private readonly McpServices _mcp = new(services);
    private readonly SessionKey _session = new(agent.Name, connector, "stdio");

    public int MaxLineBytes => agent.Snapshot.Config.Rules.MaxBodyBytes;

    public async Task<Delivery> FromClientAsync(byte[] line, CancellationToken cancellationToken)
    {
        // A carriage return is white space to JSON, and to some servers the end of a message.
        line.AsSpan().Replace((byte)'\r', (byte)' ');
        var request = default(RpcMessage);
        try
        {
            using var body = new JsonBody(line);
            request = new RpcMessage(body.Root).KeepId();
            if (body.Root.IsArray)
            {
                return new Delivery(ToClient: request.Refuse(RpcMessage.Batch, RpcMessage.InvalidRequest));
            }

            if (await JudgeRequestAsync(body, cancellationToken) is { } refusal)
            {
                return new Delivery(ToClient: request.Key is null ? null : request.Refuse(refusal));
            }

            return new Delivery(ToServer: body.IsEdited ? body.ToArray() : line);
        }
        catch (InvalidDataException error)
        {
            return new Delivery(ToClient: request.Refuse(Refusal.Unreadable("request", error.Message), RpcMessage.ParseError));
        }
    }

    public async Task<Delivery> FromServerAsync(byte[] line, CancellationToken cancellationToken)
    {
        try
        {
            using var body = new JsonBody(line);
            var message = new RpcMessage(body.Root.IsObject ? body.Root : throw new InvalidDataException("it is not one JSON-RPC message"));
            if (await JudgeResponseAsync(body, cancellationToken) is { } refusal)
            {
                return new Delivery(ToClient: message.IsResponse ? message.Refuse(refusal) : null);
            }

            return new Delivery(ToClient: body.IsEdited ? body.ToArray() : line);
        }
        catch (InvalidDataException error)
        {
            warn($"Dropped a line from the server: {error.Message}.");
            return default;
        }
    }

    private async Task<Refusal?> JudgeRequestAsync(JsonBody body, CancellationToken cancellationToken)
    {
        var message = RpcMessage.FromClient(body.Root);
        var pending = _mcp.PendingCalls.Behind(_session, message);
        if (McpRules.OperationOf(message) is { } operation)
        {
            var (inspection, started) = (Inspect(), services.Recorder.Start());
            inspection.NoteOperation(operation);
            var call = new Request(inspection, AttemptAt(operation), operation, body, _mcp);
            var refusal = await OrRefuseAsync(async () => await services.Judging.JudgeAsync(call, cancellationToken) as Refusal);
            services.Recorder.Call(inspection, null, refusal, null, started);
            if (refusal is not null)
            {
                return refusal;
            }

            pending = new PendingCall(operation, inspection.Progress);
        }

        return pending is null || message.Key is null || _mcp.PendingCalls.TryAdd(_session, message.Key, pending)
            ? null
            : Refusal.Unreadable("request", "too many unanswered calls have its id");
    }

    private async Task<Refusal?> JudgeResponseAsync(JsonBody body, CancellationToken cancellationToken)
    {
        // A block does not empty the list of tools, since a client would not ask for it again afterwards.
        var (inspection, started) = (Inspect(), services.Recorder.Start());
        var results = new McpResults(_session, _mcp, IsListed);
        var refusal = await OrRefuseAsync(() => results.JudgeAsync(inspection, body, null, cancellationToken));
        refusal ??= inspection.Operation is null ? null : agent.Snapshot.Halt;
        if (refusal is not null || inspection.Matches is not null)
        {
            services.Recorder.Call(inspection, null, refusal, null, started);
        }

        return refusal;
    }

    /// <summary>Never throws, so that the message is answered and recorded.</summary>
    private async Task<Refusal?> OrRefuseAsync(Func<ValueTask<Refusal?>> judge)
    {
        try
        {
            return await judge();
        }
        catch (InvalidDataException error)
        {
            return Refusal.Unreadable("message", error.Message);
        }
        catch (Exception error)
        {
            return services.Failures.Refuse(error);
        }
    }

    private Inspection Inspect() => new(agent, agent.Snapshot.Config, connector) { Protocol = "mcp" };

    private bool IsListed(string tool) =>
        AttemptAt(tool) is not { } attempt || agent.Snapshot.Judge(attempt) is not Refusal { Reason: Reasons.EgressDenied };

    /// <summary>As if the call were posted to the connector's URL. With no such connector, no egress rule applies.</summary>
    private Attempt? AttemptAt(string action) =>
        agent.Snapshot.Config.Connectors.Named(connector) is { } known
            ? Attempt.Request(known.Destination, "POST", new RequestPath($"{known.PathPrefix}/")) with { Action = action }
            : null;

    private sealed record Request(Inspection Inspection, Attempt? Attempt, string Operation, JsonBody Body, McpServices Services) : IJudgedCall
    {
        public ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken) =>
            new RpcMessage(Body.Root).Method == McpRules.ToolsCall && Services.Pins.Judge(Inspection, Operation) is { } changed
                ? new(changed)
                : McpRules.JudgeRequestAsync(Inspection, Operation, Body, Services.Rules, cancellationToken);
    }
}
