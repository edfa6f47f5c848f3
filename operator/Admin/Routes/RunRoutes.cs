using System.ComponentModel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>Runs. The timeline of one is <c>events?run=ID</c>.</summary>
internal static class RunRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("runs", ListAsync).WithSummary("Lists runs with their cost and outcome, from the one that was active last.");
        api.MapGet("runs/{id}", GetAsync).WithSummary("Gives one run. If several agents have one of this ID, it is the latest.");
    }

    private static async Task<Page<RunView>> ListAsync(
        [AsParameters] AdminRequest request,
        [AsParameters] Paging paging,
        RunBoard board,
        string? agent,
        [Description("Only the run of this ID, with its budgets.")] string? run)
    {
        var filter = new RunFilter(await request.AuthorizeListAsync(Right.ReadRecords), agent, run is null ? null : AdminRequest.ValidRun(run))
        {
            BeforeSeq = paging.Seq() ?? long.MaxValue,
            Limit = paging.Size(),
        };
        return await board.ListAsync(filter, request.Aborted);
    }

    private static async Task<RunView> GetAsync([AsParameters] AdminRequest request, RunBoard board, string id)
    {
        var filter = new RunFilter(await request.AuthorizeListAsync(Right.ReadRecords), Run: AdminRequest.ValidRun(id)) { Limit = 1 };
        return (await board.ListAsync(filter, request.Aborted)).Items is [var run] ? run : throw AdminError.NotFound($"No run has the ID '{id}'.");
    }
}
