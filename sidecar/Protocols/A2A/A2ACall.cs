using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.A2A;

/// <summary>A call to another agent over A2A's JSON-RPC or REST binding, in the names of version 0.3 or 1.0.</summary>
internal sealed class A2ACall(Exchange exchange, CallServices services) : ProtocolCall(exchange)
{
    private static readonly Dictionary<string, string> Methods = new()
    {
        ["message/send"] = "message.send",
        ["tasks/send"] = "message.send",
        ["SendMessage"] = "message.send",
        ["message/stream"] = "message.stream",
        ["tasks/sendSubscribe"] = "message.stream",
        ["SendStreamingMessage"] = "message.stream",
        ["tasks/get"] = "task.get",
        ["GetTask"] = "task.get",
        ["tasks/list"] = "task.list",
        ["ListTasks"] = "task.list",
        ["tasks/cancel"] = "task.cancel",
        ["CancelTask"] = "task.cancel",
        ["tasks/resubscribe"] = "task.subscribe",
        ["SubscribeToTask"] = "task.subscribe",
        ["tasks/pushNotificationConfig/set"] = "push_config.create",
        ["CreateTaskPushNotificationConfig"] = "push_config.create",
        ["tasks/pushNotificationConfig/get"] = "push_config.get",
        ["GetTaskPushNotificationConfig"] = "push_config.get",
        ["tasks/pushNotificationConfig/list"] = "push_config.list",
        ["ListTaskPushNotificationConfigs"] = "push_config.list",
        ["tasks/pushNotificationConfig/delete"] = "push_config.delete",
        ["DeleteTaskPushNotificationConfig"] = "push_config.delete",
        ["agent/getAuthenticatedExtendedCard"] = "card.get",
        ["GetExtendedAgentCard"] = "card.get",
    };

    public static Service Rest { get; } = new(new ActionTable("a2a", """
        GET       /.well-known/agent-card.json                   card.get
        GET       /.well-known/agent.json                        card.get
        GET       /extendedAgentCard                             card.get
        GET       /card                                          card.get
        POST      /message:send                                  message.send
        POST      /message:stream                                message.stream
        GET       /tasks                                         task.list
        POST      /tasks/{id}:cancel                             task.cancel
        GET,POST  /tasks/{id}:subscribe                          task.subscribe
        GET       /tasks/{id}                                    task.get
        POST      /tasks/{id}/pushNotificationConfigs            push_config.create
        GET       /tasks/{id}/pushNotificationConfigs            push_config.list
        GET       /tasks/{id}/pushNotificationConfigs/{config}   push_config.get
        DELETE    /tasks/{id}/pushNotificationConfigs/{config}   push_config.delete
        """))
    {
        HasAnyPrefix = true,
    };

    public static IEnumerable<string> RpcActions => Methods.Values.Select(action => $"a2a.{action}");

    protected override ErrorShape Errors => RpcErrors.Of;

    public static ProtocolCall? Recognize(Exchange exchange, CallServices services) =>
        exchange.Connector is { Protocol: ConnectorProtocol.A2A } ? new A2ACall(exchange, services) : null;

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        // The body decides, since a JSON-RPC server may answer at any path.
        RpcMessage message = default;
        try
        {
            await Exchange.LoadBodyAsync();
            if (!Exchange.Body.Bytes.IsEmpty)
            {
                message = RpcMessage.FromClient(Exchange.Body.Json.Root);
            }
        }
        catch (InvalidDataException error)
        {
            return Exchange.IsGoverned ? Refusal.Unreadable("request", error.Message) : Exchange.JudgeAction(Rest.Table.Generic);
        }

        // A REST server would ignore the method, and act on the path.
        var isRest = message.Method is null || Exchange.Flow.Attempt.Path!.Lenient.Any(segment => segment.Contains(':') || segment == "tasks");
        return (message.Method is null ? null : await JudgeMethodAsync(message))
            ?? (isRest ? await new ServiceCall(Exchange, Rest, services).JudgeAsync() : null);
    }

    public override async Task RefuseAsync(Refusal refusal)
    {
        var isBlock = refusal.Reason is Reasons.AgentBlocked or Reasons.ConnectorBlocked or Reasons.RunBlocked;
        await (isBlock
            ? base.RefuseAsync(refusal)
            : RefusalWriter.WriteAsync(Exchange.Context, refusal, Exchange.TraceId, new RpcMessage(await Exchange.PeekBodyAsync()).Refuse(refusal)));
    }

    private async ValueTask<Refusal?> JudgeMethodAsync(RpcMessage message)
    {
        var action = Methods.TryGetValue(message.Method!, out var known) ? $"a2a.{known}" : Rest.Table.Generic;
        using var operation = new Operation(action).AddMembers(message.Params, Exchange.Body.Json);
        var refusal = Exchange.JudgeAction(action) ?? await services.Rules.JudgeAsync(Exchange.Inspection, operation, Exchange.Ended);
        Exchange.Body.SaveEdits();
        return refusal;
    }
}
