using Google.Protobuf.WellKnownTypes;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Protos;

namespace Rein.Operator.Compiling;

/// <summary>Compiles what one agent's sidecars receive. Pure: the same catalog gives the same bytes on every replica.</summary>
internal static class AgentCompiler
{
    /// <summary>Never throws, or one agent's trouble would keep a change from all the agents after it. It stops that agent instead.</summary>
    public static CompiledState CompileState(Catalog catalog, Subject subject)
    {
        try
        {
            return BuildState(catalog, subject);
        }
        catch (Exception error)
        {
            return new CompiledState(new AgentState { Unknown = FailureOf(error) });
        }
    }

    /// <summary>Gives null for the moment in which one of the agent's Credentials is being read, so that no call is refused meanwhile.</summary>
    public static Versioned? CompileConfig(Catalog catalog, Subject subject)
    {
        var (config, problem) = TryBuildConfig(catalog, subject);
        if (problem is not null)
        {
            var largest = config?.Policies.MaxBy(policy => policy.CalculateSize())?.Name ?? "";
            config = new AgentConfig { Policies = { new PolicyConfig { Name = largest, Invalid = problem } }, Revision = config?.Revision ?? "" };
        }

        return config is null ? null : new Versioned(config);
    }

    /// <summary>Says why the agent's config cannot be delivered, if it cannot. Its sidecars then deny everything.</summary>
    public static string? ConfigProblem(Catalog catalog, Subject subject) => TryBuildConfig(catalog, subject).Problem;

    /// <summary>Whether a Policy adds nothing to any agent's config. What an egress rule compiles to can depend on other Policies.</summary>
    public static bool IsOnlyASwitch(Resource<PolicySpec> policy) =>
        policy.Spec is { Egress: { Allow.Count: 0, Deny.Count: 0 }, Block: not { Runs: [_, ..] } }
        && IsBare(Compile(policy, new EgressCompiler([policy]), Catalog.Empty));

    private static (AgentConfig? Config, string? Problem) TryBuildConfig(Catalog catalog, Subject subject)
    {
        try
        {
            var config = BuildConfig(catalog, subject);
            return (config, config is null ? null : OversizeProblem(config));
        }
        catch (Exception error)
        {
            return (null, FailureOf(error));
        }
    }

    /// <summary>The agent reads this, and an exception's own text could quote a key.</summary>
    private static string FailureOf(Exception error) =>
        $"The operator failed with {error.GetType().Name} on this agent's resources. Undo their last change, and report it.";

    private static string? OversizeProblem(AgentConfig config) =>
        config.CalculateSize() > ResourceTypes.MaxResourceBytes
            ? $"The agent's Policies and Credentials add up to more than {ResourceTypes.MaxResourceBytes >> 20} MiB. Make them smaller."
            : null;

    private static CompiledState BuildState(Catalog catalog, Subject subject)
    {
        if (catalog.FindAgent(subject.Agent) is not { } agent)
        {
            return new CompiledState(
                new AgentState { Unknown = $"Agent '{subject.Agent.Name}' does not exist in namespace '{subject.Agent.Namespace}'." });
        }

        var blocking = catalog.PoliciesFor(agent.Meta.Namespace)
            .Where(policy => policy.Spec.Block is not null && policy.Spec.Selects(agent.Meta))
            .ToList();
        var state = new AgentState
        {
            Revision = RevisionOf([agent, .. blocking]),
            Block = agent.Spec.Blocked ? new Block { Reason = agent.Spec.Reason ?? "" } : BlockOf(blocking.Find(policy => policy.Spec.Block!.All)),
            Unknown = Admits(agent, subject)
                ? ""
                : $"Agent '{agent.Meta.Name}' is only for pods with service account '{agent.Spec.ServiceAccountName}'.",
        };

        foreach (var policy in blocking.Where(policy => policy.Spec.Block!.Connectors.Count > 0))
        {
            var egress = new EgressCompiler(PoliciesOf(agent, catalog));
            state.ConnectorBlocks.AddRange(policy.Spec.Block!.Connectors.Select(connector => new ConnectorBlock
            {
                Connector = connector,
                Block = BlockOf(policy),
                Destinations = { egress.EverywhereNamed(connector) },
            }));
        }

        state.RunBlocks.AddRange(
            blocking.SelectMany(policy => policy.Spec.Block!.Runs ?? [], (policy, run) => new RunBlock { Run = run, Block = BlockOf(policy) }));
        return new CompiledState(state);
    }

    private static AgentConfig? BuildConfig(Catalog catalog, Subject subject)
    {
        var config = new AgentConfig
        {
            UpstreamCaBundle = catalog.UpstreamCaBundle,
            UpstreamProxy = catalog.UpstreamProxy is { } proxy ? new ProxyConfig { Url = proxy.Url, Bypass = { proxy.Bypass } } : null,
        };
        if (catalog.FindAgent(subject.Agent) is not { } agent || !Admits(agent, subject))
        {
            return config;
        }

        var policies = PoliciesOf(agent, catalog);
        var credentials = catalog.Credentials.In(agent.Meta.Namespace).Where(credential => CredentialCompiler.Applies(credential, agent)).ToList();
        foreach (var credential in credentials)
        {
            if (CredentialCompiler.Compile(credential, catalog, policies) is not { } compiled)
            {
                return null;
            }

            config.Credentials.Add(compiled);
        }

        // A Policy that is only a kill switch is left out, so that flipping it sends one small message.
        var egress = new EgressCompiler(policies);
        var contributing = policies.Select(policy => (Source: policy, Config: Compile(policy, egress, catalog)))
            .Where(each => !IsBare(each.Config))
            .ToList();
        config.Policies.AddRange(contributing.Select(each => each.Config));
        config.NamesRuns = agent.Spec.NamesRuns;
        config.BlocksRuns = policies.Exists(policy => policy.Spec.Block?.Runs is [_, ..]);
        config.ApprovalKey = config.Policies.Any(policy => policy.RulesJson.Contains("require_approval")) ? catalog.ApprovalKey : "";
        config.Revision = RevisionOf([.. contributing.Select(each => each.Source), .. credentials]);
        return config;
    }

    private static PolicyConfig Compile(Resource<PolicySpec> policy, EgressCompiler egress, Catalog catalog)
    {
        var spec = policy.Spec;
        var config = new PolicyConfig { Name = policy.Meta.Name, ClusterScoped = !policy.Kind.Namespaced, Audit = spec.Mode == PolicyMode.Audit };
        var rules = policy.IsValid ? PolicyRules.Of(policy, catalog) : new PolicyRules("", policy.Errors.First());
        if (rules.Problem is not null)
        {
            config.Invalid = rules.Problem.ToString();
            return config;
        }

        config.Connectors.AddRange(spec.Connectors.Select(connector => new Connector
        {
            Name = connector.Name,
            Url = connector.BaseUrl(),
            Protocol = (ConnectorProtocol)connector.Protocol,
            Models = { connector.Models ?? [] },
            Pins = { (connector.Pins ?? []).Select(pin => new ToolPin { Tool = pin.Tool, Description = pin.Description, Schema = pin.Schema }) },
        }));
        config.Connectors.AddRange(egress.CloudsAllowedBy(policy));
        config.Allow.AddRange(egress.Allows(spec.Egress.Allow, policy));
        config.Deny.AddRange(egress.Denies(spec.Egress.Deny));
        config.Within = spec.Egress.Within is { } within ? new EgressCap { Rules = { egress.Allows(within, policy) } } : null;
        config.RulesJson = rules.Json;
        config.AllowedModels.AddRange(spec.Models.Allow ?? []);
        config.ModelOverrides.AddRange(spec.Models.Override.Select(Compile));
        config.ModelFallbacks.AddRange(spec.Models.Fallback.Select(Compile));
        config.DenyAsCompletion = spec.DenyAs == DenialStyle.Completion;
        config.DenyAsFeedback = spec.DenyAs == DenialStyle.Feedback;
        config.EstimateUnpriced = spec.Models.Unpriced == UnpricedModels.Estimate;
        config.MaxBodyBytes = Sizes.Parse(spec.MaxBodySize) ?? 0;
        LimitsCompiler.Compile(spec, config);
        config.MaxStaleness = Durations.Parse(spec.MaxStaleness)?.ToDuration();
        return config;
    }

    private static ModelOverride Compile(ModelOverrideSpec change) =>
        new() { From = change.From, To = change.To, Connector = change.Connector ?? "" };

    private static bool IsBare(PolicyConfig config) =>
        config.Equals(new PolicyConfig { Name = config.Name, ClusterScoped = config.ClusterScoped, Audit = config.Audit });

    private static bool Admits(Resource<AgentSpec> agent, Subject subject) =>
        agent.Spec.ServiceAccountName is null || subject.ServiceAccount is null || agent.Spec.ServiceAccountName == subject.ServiceAccount;

    private static List<Resource<PolicySpec>> PoliciesOf(Resource<AgentSpec> agent, Catalog catalog) =>
        [.. catalog.PoliciesFor(agent.Meta.Namespace).Where(policy => policy.Spec.Selects(agent.Meta))];

    private static Block? BlockOf(Resource<PolicySpec>? policy) =>
        policy is null ? null : new Block { Reason = policy.Spec.Block!.Reason ?? "", Policy = policy.Meta.Name };

    private static string RevisionOf(IEnumerable<Resource> sources) => string.Join(',', sources.Select(source => source.Meta.Revision));
}
