using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Views;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Answers a neighbour that has changed the blocks in the state folder.</summary>
internal static class NeighbourRoute
{
    public static async Task HandleAsync(HttpContext context)
    {
        var services = context.RequestServices;
        if (!services.GetRequiredService<Neighbours>().Token.Matches(context.Request.Headers.Authorization.ToString().Split(' ')[^1]))
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return;
        }

        var (scope, blocked) = (await context.Request.ReadFromJsonAsync<Neighbours.Question>(AdminJson.Options))!;
        var (source, board) = (services.GetRequiredService<FileSource>(), services.GetRequiredService<AgentBoard>());
        source.RefreshBlocks();
        List<ObjectKey> agents = [.. services.GetRequiredService<IFleet>().Agents.Where(agent => (scope.Agent ?? agent.Name) == agent.Name)];
        var pods = await board.WaitUntilEnforcedAsync(agents, context.RequestAborted);
        if (!blocked && scope.PolicyName is null && agents.Exists(agent => board.Describe(agent).Status == AgentView.Blocked))
        {
            pods = pods.ConvertAll(pod => pod with { Standing = "its own manifests or another block still stop the agent" });
        }

        await context.Response.WriteAsJsonAsync(pods, AdminJson.Options);
    }
}
