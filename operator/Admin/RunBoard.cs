using System.Globalization;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Views;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin;

/// <summary>Joins what the ledger knows of runs to the blocks and budgets that are in force.</summary>
internal sealed class RunBoard(RunQueries runs, BudgetBook budgets, Distributor distributor)
{
    public async Task<Page<RunView>> ListAsync(RunFilter filter, CancellationToken cancellationToken)
    {
        var rows = await runs.ListAsync(filter, cancellationToken);
        var catalog = distributor.Catalog;
        var states = rows.Select(AgentOf).Distinct().ToDictionary(agent => agent, agent => AgentCompiler.CompileState(catalog, new Subject(agent)));
        var views = new List<RunView>();
        foreach (var row in rows)
        {
            var view = RunView.Of(row, states[AgentOf(row)].BlockOf(row.Run));
            views.Add(filter.Run is null ? view : view with { Budgets = await BudgetsOfAsync(row, catalog, cancellationToken) });
        }

        return new Page<RunView>(views, rows.Count == filter.Limit ? rows[^1].LastSeq.ToString(CultureInfo.InvariantCulture) : null);
    }

    private static ObjectKey AgentOf(RunRow row) => new(row.Namespace, row.Agent);

    private async Task<List<BudgetView>> BudgetsOfAsync(RunRow row, Catalog catalog, CancellationToken cancellationToken)
    {
        var own = AgentBudget.Of(catalog, AgentOf(row)).Where(each => each.Spec.Scope == BudgetScope.Run).Select(each => each with { Run = row.Run });
        return [.. (await budgets.StandingsAsync(own, cancellationToken)).Select(BudgetView.Of)];
    }
}
