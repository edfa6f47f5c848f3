using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Common.Prices;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin.Routes;

/// <summary>Who the caller is and what they may do, so that a client offers only what would work.</summary>
internal static class SessionRoutes
{
    private const int ParallelReviews = 8;

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("session", GetAsync).WithSummary("Says who you are, which namespaces you can see, and what you may do in the one given.");

    private static async Task<SessionView> GetAsync([AsParameters] AdminRequest request, TimeProvider time, Distributor distributor)
    {
        Task<bool> MayAsync(Right right, string ns) =>
            request.Access.MayAsync(request.Caller, right, new ObjectKey(ns == AdminRequest.AllNamespaces ? "" : ns, ""), request.Aborted);

        var current = request.AskedNamespace is { Length: > 0 } asked ? asked : request.Fleet.DefaultNamespace;
        var seesAll = await MayAsync(Right.ListAgents, AdminRequest.AllNamespaces);
        var visible = new List<string>();
        foreach (var batch in request.Fleet.Agents.Select(agent => agent.Namespace).Distinct().Order(StringComparer.Ordinal).Chunk(ParallelReviews))
        {
            var answers = await Task.WhenAll(batch.Select(async ns => seesAll || await MayAsync(Right.ListAgents, ns)));
            visible.AddRange(batch.Where((_, index) => answers[index]));
        }

        return new SessionView(request.Caller.Username, current, visible, seesAll)
        {
            MayBlock = await MayAsync(Right.Block, current),
            MayDecide = await MayAsync(Right.Decide, current),
            Time = time.GetUtcNow(),
            PricesDate = distributor.Catalog.AllPolicies.Max(policy => PriceSheet.DateOf(policy.Spec.Models.PriceTable ?? "")),
        };
    }
}

/// <summary>The answer to <c>GET /api/v1/session</c>.</summary>
/// <param name="User">The name that actions are recorded under.</param>
/// <param name="Namespace">The one that was asked about, or the default.</param>
/// <param name="Namespaces">Those with agents that the user may list.</param>
/// <param name="AllNamespaces">Whether they may list agents cluster-wide.</param>
public sealed record SessionView(string User, string Namespace, IReadOnlyList<string> Namespaces, bool AllNamespaces)
{
    public bool MayBlock { get; init; }

    public bool MayDecide { get; init; }

    /// <summary>That of the newest price table in any Policy. Null if none has one.</summary>
    public DateOnly? PricesDate { get; init; }

    /// <summary>The operator's clock, which is the one that approvals expire by.</summary>
    public DateTimeOffset Time { get; init; }
}
