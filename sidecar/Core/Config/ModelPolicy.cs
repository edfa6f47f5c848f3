using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Config;

/// <summary>Which models an agent may call. The lists of its Policies add up, and each ClusterPolicy's list must hold as well.</summary>
internal sealed class ModelPolicy
{
    private readonly ModelOverride[] _overrides;
    private readonly PolicyConfig[] _listing;

    public ModelPolicy(IReadOnlyList<PolicyConfig> policies)
    {
        _overrides = [.. policies.Where(policy => !policy.Audit).SelectMany(policy => policy.ModelOverrides)];
        _listing = [.. policies.Where(policy => policy.AllowedModels.Count > 0)];
        Fallbacks = [.. policies.Where(policy => !policy.Audit).SelectMany(policy => policy.ModelFallbacks)];
        Routes = Fallbacks.Count > 0 || _overrides.Any(change => change.Connector.Length > 0);
        Restricts = _overrides.Length > 0 || _listing.Any(policy => !policy.Audit);
    }

    /// <summary>Whether the model of each call must be known.</summary>
    public bool Restricts { get; }

    /// <summary>Whether a call may be sent to another connector, or more than once.</summary>
    public bool Routes { get; }

    public IReadOnlyList<ModelOverride> Fallbacks { get; }

    /// <summary>The first override that matches wins, and its result is not overridden again.</summary>
    public ModelOverride? OverrideOf(string? requested) =>
        requested is null || _overrides is [] ? null : Array.Find(_overrides, change => ModelPattern.Matches(change.From, requested));

    public string? Resolve(string? requested) => OverrideOf(requested)?.To ?? requested;

    /// <summary>For a call that goes to the connector which the agent chose. An override may have meant to keep it from there.</summary>
    public Refusal? JudgeUnrouted(string? requested, string connector) =>
        OverrideOf(requested) is { Connector: { Length: > 0 } other } && other != connector
            ? new Refusal(
                Reasons.ModelDenied,
                $"An override sends '{Recordable.Name(requested!)}' to connector '{other}', and Rein can move only a plain HTTP call of a model.")
            : null;

    /// <param name="model">Null if the call does not name one.</param>
    /// <param name="note">Told what a Policy in audit mode would have denied.</param>
    public Refusal? Judge(string? model, Action<RuleMatch> note)
    {
        bool Lists(PolicyConfig policy) => model is not null && policy.AllowedModels.Any(pattern => ModelPattern.Matches(pattern, model));

        foreach (var policy in _listing)
        {
            if (Lists(policy) || (!policy.ClusterScoped && _listing.Any(other => other is { ClusterScoped: false, Audit: false } && Lists(other))))
            {
                continue;
            }

            if (policy.Audit)
            {
                note(new RuleMatch(policy.Name, "models.allow", LlmOperations.Request, "deny", Enforced: false));
                continue;
            }

            var subject = model is null ? "This call does not name its model" : $"Model '{Recordable.Name(model)}' is not allowed";
            var message = $"{subject}. Policy '{policy.Name}' allows {string.Join(", ", policy.AllowedModels)}.";
            return new Refusal(Reasons.ModelDenied, message, policy.Name);
        }

        return null;
    }
}
