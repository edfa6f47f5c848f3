using Rein.Operator.Api;

namespace Rein.Operator.Approvals;

/// <summary>Who an agent is to the cluster, so that it cannot approve its own calls.</summary>
internal interface IAgentAccounts
{
    /// <summary>Every service account that the agent is known to run as.</summary>
    IEnumerable<string> ServiceAccountsOf(ObjectKey agent);
}
