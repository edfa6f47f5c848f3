using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Judges what the server of one session sends, over any transport.</summary>
/// <param name="session">The session.</param>
/// <param name="services">The gate, and the calls that await a result.</param>
/// <param name="isAllowedAction">Whether the egress rules allow a tool.</param>
internal sealed class McpResults(SessionKey session, McpServices services, Func<string, bool> isAllowedAction)
{
    /// <param name="inspection">Where the findings go.</param>
    /// <param name="response">A response or any other message, in which redactions are left as edits.</param>
    /// <param name="own">The call on whose connection it came, if it did.</param>
    /// <param name="cancellationToken">Ends a wait for approval.</param>
    public async ValueTask<Refusal?> JudgeAsync(Inspection inspection, JsonBody response, PendingCall? own, CancellationToken cancellationToken)
    {
        var message = new RpcMessage(response.Root);
        if (!message.IsResponse)
        {
            return await JudgeUnaskedAsync(inspection, response, cancellationToken);
        }

        if (response.Root.Get("result").Get("tools") is { IsArray: true } tools)
        {
            await new ToolList(inspection, services, isAllowedAction).FilterAsync(response, tools, cancellationToken);
            if (McpRules.ContentOf(message) is [] && own is null)
            {
                return null;
            }

            // A result that only poses as a list is judged whole, and cannot also be filtered.
            if (response.IsEdited)
            {
                return Refusal.Unreadable("result", "it lists a tool that must be hidden, and is the result of a call too");
            }
        }

        var calls = services.PendingCalls.Take(session, message.Key ?? "");
        calls = own is null || calls.Any(call => call.Operation == own.Operation) ? calls : [.. calls, own];

        // An error is let through, since it may answer housekeeping, which is not remembered.
        if (calls is [] && inspection.Rules.AnyEnforced && response.Root.Get("result").Exists && McpRules.ContentOf(message).Count > 0)
        {
            return Refusal.Unreadable("result", "it answers no call that Rein has seen");
        }

        if (calls is [])
        {
            return await McpRules.JudgeAsideAsync(inspection, response, services.Rules, cancellationToken);
        }

        if (inspection.Config.WatchesToolCalls)
        {
            services.Rules.NoteResults(inspection, McpRules.ContentOf(message));
        }

        foreach (var call in calls)
        {
            services.PendingCalls.NoteTask(session, message, call);
            inspection.NoteProgress(call.Progress);
            inspection.NoteOperation(inspection.Operation ?? call.Operation);
            if (await McpRules.JudgeResultAsync(inspection, call.Operation, response, services.Rules, cancellationToken) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }

    /// <summary>A notification may bring the result of a task, which then gets the rules of the call that started it.</summary>
    private ValueTask<Refusal?> JudgeUnaskedAsync(Inspection inspection, JsonBody body, CancellationToken cancellationToken)
    {
        var message = new RpcMessage(body.Root);
        if (McpRules.ContentOf(message) is [] || services.PendingCalls.Behind(session, message) is not { } call)
        {
            return McpRules.JudgeAsideAsync(inspection, body, services.Rules, cancellationToken);
        }

        inspection.NoteProgress(call.Progress);
        inspection.NoteOperation(inspection.Operation ?? call.Operation);
        return McpRules.JudgeResultAsync(inspection, call.Operation, body, services.Rules, cancellationToken);
    }
}
