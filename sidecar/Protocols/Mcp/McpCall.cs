using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Policy;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>A request to an MCP server over streamable HTTP or legacy SSE. It needs no session and no handshake.</summary>
internal sealed class McpCall(Exchange exchange, McpServices services) : ProtocolCall(exchange)
{
    private RpcMessage _request;
    private PendingCall? _pending;
    private SessionKey? _rememberedIn;
    private bool _listsTools;

    /// <summary>Set for a message that breaks the protocol, and not a Policy.</summary>
    private int? _errorCode;

    public override bool ReadsReply => !Exchange.IsUpgrade;

    private Inspection Inspection => Exchange.Inspection;

    private IHeaderDictionary Headers => Exchange.Context.Request.Headers;

    private SessionKey LegacyEndpoint => SessionOf(Exchange, Exchange.Target.Path + Exchange.Target.Query);

    private SessionKey? Session =>
        services.LegacyStreams.Find(LegacyEndpoint) is not null ? LegacyEndpoint
        : Headers[McpHeaders.SessionId].ToString() is { Length: > 0 } id ? SessionOf(Exchange, id)
        : null;

    public static SessionKey SessionOf(Exchange exchange, string session) => new(exchange.Agent.Name, exchange.Inspection.Connector, session);

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        if (Exchange.IsUpgrade)
        {
            return Exchange.IsGoverned ? Refusal.Unreadable("connection", "MCP is read over HTTP, and not over a WebSocket") : null;
        }

        if (!Exchange.Body.Exists)
        {
            return null;
        }

        await Exchange.LoadBodyAsync();
        string? operation;
        try
        {
            if (Exchange.Body.Bytes.IsEmpty || IsSignIn())
            {
                return null;
            }

            if (CheckForm(Exchange.Body.Json) is { } malformed)
            {
                return malformed;
            }

            operation = McpRules.OperationOf(RpcMessage.FromClient(Exchange.Body.Json.Root));
        }
        catch (InvalidDataException error)
        {
            Inspection.NoteOperation(McpRules.Unknown);
            return Exchange.IsGoverned ? Refusal.Unreadable("request", error.Message) : null;
        }

        return await JudgeMessageAsync(operation, Exchange.Body.Json);
    }

    public override async ValueTask<Refusal?> RelayAsync(UpstreamReply reply)
    {
        var isStream = BodyTypes.IsEventStream(Exchange.Context.Response.ContentType);
        using var guard = new McpGuard(Exchange, services, _request, _pending)
        {
            IsStrict = (isStream || HasResult()) && MayIntervene(),
            Credential = reply.Credential,
        };
        var framing = isStream ? ReplyFraming.ServerSentEvents : ReplyFraming.Whole;
        var refusal = await new ReplyRelay(Exchange, guard, services.Time).SendAsync(reply.Body, framing);
        return refusal ?? (isStream && guard.Refusal is { } replaced ? replaced with { IsDelivered = true } : null);
    }

    public override void Finish(bool mayHaveRun)
    {
        if (!mayHaveRun && _rememberedIn is { } session)
        {
            services.PendingCalls.Take(session, _request.Key!);
        }
    }

    public override bool IsSealed(JsonElement root, IReadOnlyList<PathSegment> path) => path is [{ Key: "params" }, { Key: McpRules.RequestState }];

    /// <summary>A denied call is a JSON-RPC error in a successful response, which clients show to the model. It is never a 404.</summary>
    public override async Task RefuseAsync(Refusal refusal)
    {
        if (refusal.Reason == Reasons.AgentBlocked)
        {
            await base.RefuseAsync(refusal);
            return;
        }

        // An earlier stage may have refused the call before its body was read.
        var isCut = refusal.Reason == Reasons.ConnectorBlocked;
        var request = _request.Key is not null || isCut ? _request : new RpcMessage(await Exchange.PeekBodyAsync());
        var body = request.Refuse(refusal, _errorCode ?? RpcErrors.Refused);
        var status = refusal switch
        {
            _ when _errorCode is not null => StatusCodes.Status400BadRequest,
            _ when request.Key is null || isCut || refusal.Status != StatusCodes.Status403Forbidden => refusal.Status,
            _ when services.LegacyStreams.Find(LegacyEndpoint)?.TryWrite(new NewEvent("message", body)) == true => StatusCodes.Status202Accepted,
            _ => StatusCodes.Status200OK,
        };
        await RefusalWriter.WriteAsync(Exchange.Context, refusal with { Status = status }, Exchange.TraceId, body);
    }

    /// <summary>A legacy server acknowledges a POST with plain text, and answers it on its stream.</summary>
    private bool HasResult()
    {
        var response = Exchange.Context.Response;
        var isAcknowledged = response.StatusCode == StatusCodes.Status202Accepted || services.LegacyStreams.Find(LegacyEndpoint) is not null;
        return _request.Key is not null && (!isAcknowledged || BodyTypes.IsJson(response.ContentType));
    }

    /// <summary>A server may answer here for any call of the session that has this id.</summary>
    private bool MayIntervene()
    {
        if (_request.Key is null || _listsTools || (_pending is null && Inspection.Forecast(McpRules.Aside, Direction.Response).RequiresUnknown))
        {
            return Exchange.IsGoverned;
        }

        var sharing = Session is { } session ? services.PendingCalls.Find(session, _request.Key) : [];
        return sharing.Append(_pending).OfType<PendingCall>()
            .Any(call => Inspection.Forecast(call.Operation, Direction.Response, ["content"]).MayIntervene);
    }

    private Refusal? CheckForm(JsonBody body)
    {
        var refusal = body.Root.IsArray ? RpcMessage.Batch : McpHeaders.Check(Headers, new RpcMessage(body.Root));
        _errorCode = refusal is null ? null : body.Root.IsArray ? RpcMessage.InvalidRequest : McpHeaders.MismatchCode;
        return refusal;
    }

    private async ValueTask<Refusal?> JudgeMessageAsync(string? operation, JsonBody body)
    {
        var message = new RpcMessage(body.Root);
        _request = message.Method is null ? default : message.KeepId();
        _listsTools = message.Method == "tools/list";
        _pending = services.PendingCalls.Behind(SessionOf(Exchange, ""), message);
        if (operation is not null)
        {
            var refusal = Exchange.JudgeAction(operation)
                ?? (message.Method == McpRules.ToolsCall ? services.Pins.Judge(Inspection, operation) : null)
                ?? await McpRules.JudgeRequestAsync(Inspection, operation, body, services.Rules, Exchange.Ended);
            if (refusal is not null)
            {
                return refusal;
            }

            _pending = new PendingCall(operation, Inspection.Progress);
        }

        if (body.IsEdited)
        {
            var before = McpHeaders.StringsOf(body);
            Exchange.Body.SaveEdits();
            McpHeaders.Mirror(Headers, before, McpHeaders.StringsOf(Exchange.Body.Json));
        }

        return Remember();
    }

    /// <summary>Without a session, a result can come only in the response to its own request.</summary>
    private Refusal? Remember()
    {
        if (Session is not { } session || _pending is null || _request.Key is null)
        {
            return null;
        }

        _rememberedIn = services.PendingCalls.TryAdd(session, _request.Key, _pending) ? session : null;
        return _rememberedIn is null ? Refusal.Unreadable("request", "too many unanswered calls have its id") : null;
    }

    /// <summary>An OAuth token request or client registration, which many servers take at the same origin. Neither can be JSON-RPC.</summary>
    private bool IsSignIn()
    {
        var body = Exchange.Body;
        return BodyTypes.IsUrlEncoded(body.ContentType) && !body.Bytes.Span.Contains((byte)'{')
            ? FormFields.OfUrlEncoded(body.Bytes).All.Any(field => field.Name is "grant_type" or "token")
            : body.Json.Root.Get("redirect_uris").Exists && body.Json.Root.EnumerateObject().All(member => !IsMethod(member.Name));
    }

    private static bool IsMethod(string key) => key.Equals("method", StringComparison.OrdinalIgnoreCase);
}
