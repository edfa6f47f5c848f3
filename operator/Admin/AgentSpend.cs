using Rein.Operator.Api;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Views;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin;

/// <summary>Adds what the ledger knows to agents. If it is slow or down they go without, so that they can still be found and blocked.</summary>
internal sealed class AgentSpend(UsageQueries usage, BudgetBook budgets, Distributor distributor, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    public async Task<IReadOnlyList<AgentView>> AddToAsync(IReadOnlyList<AgentView> agents, CancellationToken cancellationToken)
    {
        try
        {
            return await ReadAsync(agents, cancellationToken).WaitAsync(Patience, time, cancellationToken);
        }
        catch (Exception error) when (ILedgerStore.IsFailure(error))
        {
            return agents;
        }
    }

    private static ObjectKey KeyOf(AgentView agent) => new(agent.Namespace, agent.AgentId);

    private async Task<IReadOnlyList<AgentView>> ReadAsync(IReadOnlyList<AgentView> agents, CancellationToken cancellationToken)
    {
        var today = (await usage.TodayAsync(time.GetUtcNow(), cancellationToken)).ToDictionary(row => new ObjectKey(row.Namespace, row.Agent));
        var all = agents.SelectMany(agent => AgentBudget.Of(distributor.Catalog, KeyOf(agent))).Where(each => each.Spec.Scope != BudgetScope.Run);
        var standings = (await budgets.StandingsAsync(all, cancellationToken)).ToLookup(standing => standing.Budget.Agent, BudgetView.Of);
        return
        [
            .. agents.Select(agent => agent with
            {
                Spend = UsageView.Of(today.GetValueOrDefault(KeyOf(agent), new UsageRow())),
                Budgets = [.. standings[KeyOf(agent)]],
            }),
        ];
    }
}
