using Rein.Operator.Api;

namespace Rein.Operator.Validation;

internal static class AgentValidator
{
    public static void Check(AgentSpec spec, ProblemList problems)
    {
        CommonChecks.Duration(spec.EvictAfter, "spec.evictAfter", problems);
        CommonChecks.Name(spec.ServiceAccountName, "spec.serviceAccountName", problems);
    }
}
