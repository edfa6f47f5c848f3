using System.ComponentModel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>Listing and deciding held calls.</summary>
internal static class ApprovalRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("approvals", ListAsync).WithSummary("Lists held calls, newest first.");
        api.MapGet("approvals/{id}", GetAsync).WithSummary("Gives one held call.");
        api.MapPost("approvals/{id}", DecideAsync)
            .WithSummary("Approves or denies a held call, as the authenticated user.")
            .Accepts<ApprovalChange>("application/json", "*/*")
            .Produces<ApprovalView>()
            .Produces<ErrorView>(StatusCodes.Status404NotFound)
            .Produces<ErrorView>(StatusCodes.Status409Conflict);
    }

    private static async Task<Page<ApprovalView>> ListAsync(
        [AsParameters] AdminRequest request,
        [AsParameters] Paging paging,
        ApprovalStore store,
        TimeProvider time,
        [Description("Only those that are pending, approved, denied, expired or cancelled.")] string? status)
    {
        var ns = await request.AuthorizeListAsync(Right.ListApprovals);
        if (status is not null && !ApprovalView.Statuses.Contains(status))
        {
            throw AdminError.BadRequest($"status: '{status}' is not one of {string.Join(", ", ApprovalView.Statuses)}.");
        }

        var views = Ready(store).All
            .Where(approval => ns is null || approval.Key.Namespace == ns)
            .Select(approval => ApprovalView.Of(approval, time.GetUtcNow()));
        static string NewestFirst(ApprovalView view) => $"{long.MaxValue - view.RequestedAt.UtcTicks} {view.Namespace} {view.Id}";
        return paging.Slice(views.Where(view => status is null || view.Status == status), NewestFirst);
    }

    private static async Task<ApprovalView> GetAsync([AsParameters] AdminRequest request, ApprovalStore store, TimeProvider time, string id) =>
        ApprovalView.Of(Find(store, await request.AuthorizeAsync(Right.GetApproval, id)), time.GetUtcNow());

    private static async Task<ApprovalView> DecideAsync(
        [AsParameters] AdminRequest request, ApprovalStore store, Decisions decisions, TimeProvider time, string id)
    {
        var approval = Find(store, await request.AuthorizeAsync(Right.Decide, id));
        if (await request.ReadAsync<ApprovalChange>() is not { Decision: "approve" or "deny" } change)
        {
            throw AdminError.BadRequest("""Send {"decision": "approve"} or {"decision": "deny"}.""");
        }

        var choice = new Choice(Enum.Parse<ApprovalDecision>(change.Decision, ignoreCase: true), change.For, change.Comment);
        var (decided, objection) = await decisions.DecideAsync(approval, choice, request.Caller.Username, request.Aborted);
        return objection?.Kind switch
        {
            null => ApprovalView.Of(decided, time.GetUtcNow()),
            ObjectionKind.Malformed => throw AdminError.BadRequest(objection.Message),
            ObjectionKind.NotAllowed => throw AdminError.Forbidden(objection.Message),
            _ => throw AdminError.Conflict(objection.Message),
        };
    }

    private static ApprovalStore Ready(ApprovalStore store) =>
        store.Synced.IsCompleted ? store : throw AdminError.Unavailable("The operator has not read the Approvals. If this lasts, run rein doctor.");

    private static Approval Find(ApprovalStore store, ObjectKey key) =>
        Ready(store).Find(key) ?? throw AdminError.NotFound($"No approval is named '{key.Name}' in namespace '{key.Namespace}'.");
}
