using System.Security.Cryptography.X509Certificates;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Config;

/// <summary>A compiled <see cref="AgentConfig"/>. The constructor throws for one that this sidecar cannot enforce.</summary>
internal sealed class CompiledConfig
{
    public CompiledConfig(AgentConfig config, ServiceNames services, CompiledConfig? earlier = null)
    {
        Egress = new EgressPolicy(config.Policies, services);
        Connectors = new ConnectorTable(config.Policies, services);
        Credentials = new CredentialSet(config.Credentials, services, earlier?.Credentials);
        Rules = new AgentRules(config.Policies);
        Models = new ModelPolicy(config.Policies);
        Limits = new AgentLimits(config.Policies);
        Audit = new AuditPolicy(config);
        WatchesToolCalls = Limits.Repeats.Length > 0 || config.Policies.Any(policy => policy.AuditSettings?.Arguments == true);
        NamesRuns = config.NamesRuns;
        MaxStaleness = config.Policies.Min(policy => policy.MaxStaleness?.ToTimeSpan());
        ApprovalKey = config.ApprovalKey;
        Proxy = config.UpstreamProxy is { } proxy ? UpstreamProxy.Parse(proxy.Url, proxy.Bypass) : null;
        ClusterGovernsModels = config.Policies.Any(policy => policy is { ClusterScoped: true, Audit: false }
            && policy.AllowedModels.Count + policy.ModelOverrides.Count + policy.RulesJson.Length + (policy.Limits?.Budgets.Count ?? 0) > 0);
        UpstreamRoots.ImportFromPem(config.UpstreamCaBundle);

        if (config.Policies.FirstOrDefault(policy => policy.Invalid.Length > 0) is { } invalid)
        {
            Refusal = new Refusal(Reasons.PolicyInvalid, $"Policy '{invalid.Name}' is invalid: {invalid.Invalid}", invalid.Name);
        }
    }

    /// <summary>Stands in until the operator's first config arrives.</summary>
    public static CompiledConfig Missing { get; } = new(new AgentConfig(), ServiceNames.None)
    {
        Refusal = new Refusal(Reasons.ConfigStale, "The sidecar has not yet received its config from the operator."),
    };

    /// <summary>Set when nothing can be allowed under this config.</summary>
    public Refusal? Refusal { get; private init; }

    public EgressPolicy Egress { get; }

    public ConnectorTable Connectors { get; }

    public CredentialSet Credentials { get; }

    public AgentRules Rules { get; }

    public ModelPolicy Models { get; }

    public AgentLimits Limits { get; }

    public AuditPolicy Audit { get; }

    /// <summary>Makes every tool call be decoded and held for the loop detector, even if no rule needs it.</summary>
    public bool WatchesToolCalls { get; init; }

    /// <summary>Whether the agent may name its runs with a header.</summary>
    public bool NamesRuns { get; }

    /// <summary>Whether a ClusterPolicy has model rules, rules or budgets, from which no Policy may exempt a route.</summary>
    public bool ClusterGovernsModels { get; }

    /// <summary>Null if upstreams are reached directly.</summary>
    public UpstreamProxy? Proxy { get; }

    public TimeSpan? MaxStaleness { get; }

    /// <summary>The public key that approvals are signed with, as PEM.</summary>
    public string ApprovalKey { get; }

    public X509Certificate2Collection UpstreamRoots { get; } = [];
}
