using Rein.Cli.Traffic;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Cli.Adoption;

/// <summary>What would let one denied request through.</summary>
/// <param name="Advice">What to do, in words.</param>
/// <param name="Manifest">A Policy to apply beside the others. Null if no added Policy can allow it.</param>
internal sealed record SmallestAllow(string Advice, string? Manifest = null)
{
    public static SmallestAllow For(LedgerEntry record) => record switch
    {
        { Reason: Reasons.EgressDenied, Policy: { } policy } =>
            new($"Policy '{policy}' denies or caps this destination, and no allow overrides that. Change that Policy."),
        { Reason: Reasons.EgressDenied } when Suggestion.AllowOf(record) is { } rule =>
            new("This allows that request, for this agent alone.", Policy(record, $"egress:\n    allow:\n    - {rule}")),
        { Reason: Reasons.ModelDenied, Model: { } model } when Suggestion.IsLiteral(model) => new(
            "This adds that model to the lists of the agent's Policies. A ClusterPolicy's own list must have it too.",
            Policy(record, $"models:\n    allow: [{Suggestion.Quote(model)}]")),
        { Reason: Reasons.BudgetExceeded, Model: { } model, Message: { } message } when message.Contains("has no price") => new(
            "Fill in its prices, in dollars per million tokens. For a ClusterPolicy's budget they go in a ClusterPolicy.",
            Policy(record, $"models:\n    prices:\n    - {{model: {Suggestion.Quote(model)}, input: PRICE, output: PRICE}}")),
        { Reason: Reasons.RuleDenied } => new($"No allow overrides a rule. Narrow rule '{record.Rule}' of Policy '{record.Policy}', or disable it."),
        { Reason: Reasons.BudgetExceeded or Reasons.RateLimited or Reasons.OutsideAllowedHours } =>
            new($"A limit of Policy '{record.Policy}' refused it. Change that under the agent's Limits."),
        _ => new("No allow can be written for this. Its message says what to do."),
    };

    private static string Policy(LedgerEntry record, string spec) => $$"""
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: {{Suggestion.Quote($"{record.AgentId}-allow-{record.Seq}")}}, namespace: {{Suggestion.Quote(record.Namespace)}}}
        spec:
          agents: [{{Suggestion.Quote(record.AgentId)}}]
          {{spec}}

        """;
}
