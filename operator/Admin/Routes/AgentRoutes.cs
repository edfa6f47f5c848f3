using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>Listing and blocking agents.</summary>
internal static class AgentRoutes
{
    private const int MaxReasonLength = 500;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("agents", ListAsync).WithSummary("Lists agents with their state, pods and spend.");
        api.MapGet("agents/{name}", GetAsync)
            .WithSummary("Gives one agent.")
            .Produces<AgentView>()
            .Produces<ErrorView>(StatusCodes.Status404NotFound);
        api.MapPut("agents/{name}", PutAsync)
            .WithSummary("Blocks or unblocks an agent, and answers once every pod enforces that.")
            .Accepts<AgentChange>("application/json", "*/*")
            .Produces<AgentView>()
            .Produces<ErrorView>(StatusCodes.Status504GatewayTimeout);
        api.MapPut("blocks", PutBlockAsync)
            .WithSummary("Standalone only: blocks or unblocks a connector, a run or all agents.")
            .Accepts<BlockChange>("application/json", "*/*");
    }

    private static async Task<Page<AgentView>> ListAsync(
        [AsParameters] AdminRequest request, [AsParameters] Paging paging, AgentBoard board, AgentSpend spend)
    {
        var ns = await request.AuthorizeListAsync(Right.ListAgents);
        var agents = request.Fleet.Agents.Where(agent => ns is null || agent.Namespace == ns);
        var page = paging.Slice(agents, agent => $"{agent.Namespace} {agent.Name}");
        return new Page<AgentView>(await spend.AddToAsync([.. page.Items.Select(board.Describe)], request.Aborted), page.Next);
    }

    private static async Task<AgentView> GetAsync([AsParameters] AdminRequest request, AgentBoard board, AgentSpend spend, string name)
    {
        var agent = await request.AuthorizeAsync(Right.GetAgent, name);
        return request.Fleet.Agents.Contains(agent)
            ? (await spend.AddToAsync([board.Describe(agent)], request.Aborted))[0]
            : throw AdminError.NotFound($"No agent is named '{name}' in namespace '{agent.Namespace}'.");
    }

    private static async Task<AgentView> PutAsync([AsParameters] AdminRequest request, AgentBoard board, TimeProvider time, string name)
    {
        var agent = await request.AuthorizeAsync(Right.Block, name);
        var change = await request.ReadAsync<AgentChange>() ?? new AgentChange(null, null);
        var done = await ApplyAsync(request, board, time, agent.Namespace, new BlockScope(name), change);
        return board.Describe(agent)
            with
        { Pods = done.Pods, EnforcingPods = done.Pods, UpdatedAt = done.UpdatedAt, EnforcedInMs = done.EnforcedInMs };
    }

    private static async Task<BlockView> PutBlockAsync([AsParameters] AdminRequest request, AgentBoard board, TimeProvider time)
    {
        var ns = await request.AuthorizeListAsync(Right.Block) ?? request.Fleet.DefaultNamespace;
        var change = await request.ReadAsync<BlockChange>();
        return await ApplyAsync(request, board, time, ns, BlockScope.Of(change), new AgentChange(change!.Status, change.Reason));
    }

    private static async Task<BlockView> ApplyAsync(
        AdminRequest request, AgentBoard board, TimeProvider time, string ns, BlockScope scope, AgentChange change)
    {
        if (change.Status is not (AgentView.Active or AgentView.Blocked))
        {
            throw AdminError.BadRequest("""Send {"status": "blocked"} or {"status": "active"}.""");
        }

        // Cut and not refused, since nothing may stand between a person and a block.
        var reason = change.Reason is { Length: > 0 } text ? string.Concat(text.EnumerateRunes().Take(MaxReasonLength)) : null;
        var started = time.GetTimestamp();
        await request.Fleet.SetBlockedAsync(ns, scope, change.Status == AgentView.Blocked, reason, request.Caller.Username, request.Aborted);

        List<ObjectKey> agents = scope.Agent is { } name ? [new(ns, name)] : [.. request.Fleet.Agents.Where(agent => agent.Namespace == ns)];
        var elsewhere = request.Fleet.EnforceElsewhereAsync(ns, scope, change.Status == AgentView.Blocked, request.Aborted);
        List<PodView> pods = [.. await board.WaitUntilEnforcedAsync(agents, request.Aborted), .. await elsewhere];
        if (pods.FindAll(pod => !pod.IsEnforcing) is [_, ..] lagging)
        {
            var names = string.Join(", ", lagging.Select(pod => $"{pod.Name} ({pod.Standing})"));
            var tally = $"{pods.Count - lagging.Count} of {pods.Count}";
            throw AdminError.NotEnforced($"The change is saved, but enforced on only {tally} pods. No answer from {names}.");
        }

        return new BlockView(change.Status, pods.Count, (long)time.GetElapsedTime(started).TotalMilliseconds, time.GetUtcNow());
    }
}
