using System.Security.Cryptography;
using System.Text;
using Rein.Policy;
using Rein.Policy.Documents;
using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Config;

/// <summary>The rules of all of an agent's Policies, ClusterPolicies first, and the settings that go with them.</summary>
internal sealed class AgentRules
{
    private const int DefaultMaxBodyBytes = 32 << 20;

    /// <exception cref="FormatException">This sidecar cannot compile them.</exception>
    public AgentRules(IReadOnlyList<PolicyConfig> policies)
    {
        Sets = [.. policies.Where(policy => policy.RulesJson.Length > 0).Select(Compile)];
        MaxBodyBytes = policies.Where(policy => policy.MaxBodyBytes > 0).Min(policy => (int?)policy.MaxBodyBytes) ?? DefaultMaxBodyBytes;
        UsesMarks = Array.Exists(Sets, set => set.UsesMarks);
        EnforcesMarks = Array.Exists(Sets, set => set is { UsesMarks: true, IsEnforced: true });
        DeniesAsCompletion = policies.Any(policy => policy.DenyAsCompletion);
        GivesFeedback = policies.Any(policy => policy.DenyAsFeedback);

        var sources = policies.Where(policy => policy.RulesJson.Length > 0).Select(policy => $"{policy.Name}\n{policy.RulesJson}\n");
        Version = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(sources))), 0, 16);
    }

    public RuleSet[] Sets { get; }

    /// <summary>Changes with any rule, and with nothing else. An approval holds only under the version that it was asked under.</summary>
    public string Version { get; }

    public bool AnyEnforced => Array.Exists(Sets, set => set.IsEnforced);

    public bool UsesMarks { get; }

    /// <summary>Whether a call must be refused if its run's marks cannot be read or kept.</summary>
    public bool EnforcesMarks { get; }

    /// <summary>The most that is read of one body, event or held block, once decoded.</summary>
    public int MaxBodyBytes { get; }

    public bool DeniesAsCompletion { get; }

    /// <summary>Whether the model is told of a tool call that a rule denies, and asked again.</summary>
    public bool GivesFeedback { get; }

    public bool MayAnswerAsCompletion => DeniesAsCompletion || GivesFeedback;

    /// <summary>A block must be recognised as one, and a client must be told when to try again.</summary>
    public bool AnswersAsCompletion(Refusal refusal) => refusal switch
    {
        { IsDenial: false } or { RetryAfter: not null } => false,
        { Reason: Reasons.AgentBlocked or Reasons.ConnectorBlocked or Reasons.RunBlocked or Reasons.InternalError } => false,
        _ => DeniesAsCompletion || (GivesFeedback && refusal.IsByRule),
    };

    private static RuleSet Compile(PolicyConfig policy)
    {
        var compiled = RuleSet.Compile(policy.Name, policy.RulesJson);
        if (compiled.Succeeded)
        {
            return compiled.RuleSet;
        }

        var problem = compiled.Problems.First(problem => problem.Severity == Severity.Error);
        throw new FormatException($"The rules of Policy '{policy.Name}' do not compile in this sidecar: {problem.Path}: {problem.Message}");
    }
}
