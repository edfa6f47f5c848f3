using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Web;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Views;

namespace Rein.Operator.Face.Cluster;

/// <summary>The routes of the admin API that write Policies, carried out as the user.</summary>
internal sealed class UserActions(KubeApi api)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <summary>Null for any other request.</summary>
    /// <exception cref="AdminError">It is not valid, or the API server has refused it.</exception>
    public async Task<object?> AnswerAsync(HttpRequestMessage request)
    {
        var url = new Uri(new Uri("http://admin.invalid"), request.RequestUri!);
        var asked = HttpUtility.ParseQueryString(url.Query)["namespace"] ?? "default";
        var ns = asked == AdminRequest.AllNamespaces ? "" : asked;
        try
        {
            return (request.Method.Method, url.AbsolutePath.Split('/')) switch
            {
                ("PUT", [_, _, _, "blocks"]) => await BlockAsync(ns is "" ? ns : AdminRequest.Valid(ns), await ReadAsync<BlockChange>(request)),
                ("PUT", [_, _, _, "policies", var name]) => await new ClusterLimits(api)
                    .ChangeAsync(new ObjectKey(AdminRequest.Valid(asked), AdminRequest.Valid(name)), await ReadAsync<LimitsChange>(request)),
                _ => null,
            };
        }
        catch (Exception error) when (KubeApi.IsFailure(error) || error is UserException)
        {
            throw KubeApi.StatusOf(error) == HttpStatusCode.Forbidden ? AdminError.Forbidden(error.Message) : AdminError.BadRequest(error.Message);
        }
    }

    private static async Task<T> ReadAsync<T>(HttpRequestMessage request)
    {
        try
        {
            return await request.Content!.ReadFromJsonAsync<T>(AdminJson.Options) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw AdminError.BadRequest("The body is not the JSON that this route takes.");
        }
    }

    private async Task<BlockView> BlockAsync(string ns, BlockChange change)
    {
        var blocked = change.Status is AgentView.Blocked or AgentView.Active
            ? change.Status == AgentView.Blocked
            : throw AdminError.BadRequest("""Send {"status": "blocked"} or {"status": "active"}.""");
        var reason = string.IsNullOrEmpty(change.Reason) ? null : change.Reason;
        var outcome = await new ClusterBlocks(api, ns, Environment.UserName, Patience).SetAsync(BlockScope.Of(change), blocked, reason);
        return outcome.Problem is { } problem
            ? throw AdminError.NotEnforced($"The change is saved, but enforced on only {outcome.EnforcingPods} of {outcome.Pods} pods. {problem}")
            : new BlockView(change.Status, outcome.Pods, outcome.ElapsedMs, DateTimeOffset.UtcNow);
    }
}
