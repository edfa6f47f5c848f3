using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Tells people of approvals and exhausted budgets, and tells the ledger who decided what.</summary>
internal sealed class Herald(ApprovalKeeper approvals, BudgetBook budgets, Notifier notifier, ChangeLog changes, TimeProvider time) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        approvals.Moved += OnApproval;
        budgets.Exhausted += OnBudget;
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private void OnBudget(BudgetStanding standing) => notifier.Announce(Announcements.Of(BudgetView.Of(standing), standing.ToString()));

    private void OnApproval(Approval approval)
    {
        notifier.Announce(Announcements.Of(ApprovalView.Of(approval, time.GetUtcNow())));

        // The request's own record names the approver too, but there is none if the client has left for good.
        if (approval is { Status.State: ApprovalState.Approved or ApprovalState.Denied, Spec: var spec })
        {
            var duration = approval.StandsUntil is null ? "" : $" for {spec.For}";
            var message = $"{spec.Operation} at {spec.Connector}{duration}. {spec.Comment}".TrimEnd();
            var verb = spec.Decision.ToString()!.ToLowerInvariant();
            var change = new ResourceChange(Approval.Kind.Name, approval.Key, Uid: "", Generation: 0, verb, message) { Agent = spec.Agent };
            changes.Add(change, spec.DecidedBy!, spec.DecidedAt!.Value);
        }
    }
}
