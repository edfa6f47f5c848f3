using Rein.Policy;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>What the rules remember from one part of a call to the next.</summary>
/// <param name="Latest">The latest evaluation, which the next continues so that <c>rateCount</c> counts the call once.</param>
/// <param name="Approved">The rules by which a person has let the request through.</param>
internal readonly record struct RuleProgress(Evaluation? Latest, IReadOnlyList<(string Policy, string Rule)> Approved)
{
    public static RuleProgress None { get; } = new(null, []);
}
