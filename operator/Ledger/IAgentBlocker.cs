using Rein.Operator.Api;

namespace Rein.Operator.Ledger;

/// <summary>Sets an Agent's kill switch on the operator's own account.</summary>
internal interface IAgentBlocker
{
    Task BlockForLoopAsync(Resource<AgentSpec> agent, string reason, CancellationToken cancellationToken);
}
