namespace Rein.Sidecar.Core.Calls;

/// <summary>A rule that applied to a call.</summary>
/// <param name="Policy">The Policy that holds it.</param>
/// <param name="Rule">Its name.</param>
/// <param name="Operation">What it matched.</param>
/// <param name="Action">What it did: <c>deny</c>, <c>require_approval</c>, <c>redact</c>, <c>mark</c> or <c>log</c>.</param>
/// <param name="Enforced">False if its Policy is in audit mode, so that this is only what it would have done.</param>
public sealed record RuleMatch(string Policy, string Rule, string Operation, string Action, bool Enforced);
