using System.ComponentModel;

namespace Rein.Operator.Api;

/// <summary>The spec of both Policy and ClusterPolicy.</summary>
internal sealed record PolicySpec : AgentScopedSpec
{
    [ClusterOnly]
    [Description("The namespaces that it applies in, by their labels. By default all of them.")]
    public LabelSelector? NamespaceSelector { get; init; }

    [Description("Enforce, the default, or Audit, which only records what its denies and rules would do. A block holds in both.")]
    public PolicyMode Mode { get; init; }

    [Description("A kill switch for the selected agents, or for some of their connectors.")]
    public BlockSpec? Block { get; init; }

    [Description("Your own services, named so that egress rules, blocks and base URLs can refer to them.")]
    public IReadOnlyList<ConnectorSpec> Connectors { get; init; } = [];

    [Description("Where the agents may connect. Allows add up across Policies, any deny wins, and nothing else gets out.")]
    public EgressSpec Egress { get; init; } = new();

    [Description("Built-in sets of rules. They run before the Policy's own.")]
    public IReadOnlyList<PackSpec>? Packs { get; init; }

    [Description("Rules on what is inside requests and replies. Across Policies, deny beats approval and approval beats allow.")]
    public IReadOnlyList<RuleSpec>? Rules { get; init; }

    [Description("Named pieces of CEL that the rules' conditions can use.")]
    public IReadOnlyDictionary<string, string>? Defs { get; init; }

    [Description("What a condition that cannot be evaluated does: closed, the default, denies the call, and open skips the rule.")]
    public string? OnError { get; init; }

    [Description("By default, conditions see operations and strings in lowercase. This keeps their case.")]
    public bool? CaseSensitive { get; init; }

    [Description("How long its require_approval rules hold a call before it is denied, up to 24h. The default is 5m.")]
    public string? ApprovalTimeout { get; init; }

    [Description("The largest body that rules read, once decoded, such as 64Mi. The default is 32Mi. Of several, the smallest holds.")]
    public string? MaxBodySize { get; init; }

    [Description("Which models the agents may call.")]
    public ModelsSpec Models { get; init; } = new();

    [Description("Budgets, rates, allowed hours and loop detection. The limits of every Policy apply.")]
    public LimitsSpec Limits { get; init; } = new();

    [Description("What the audit trail must hold.")]
    public AuditSpec Audit { get; init; } = new();

    [Description("How a denied LLM call is answered: Error, the default; Completion, a reply with the reason; or Feedback to the model.")]
    public DenialStyle DenyAs { get; init; }

    [Description("Deny everything once the operator has been out of reach this long, such as 10m. By default the last config stays.")]
    public string? MaxStaleness { get; init; }
}

internal enum PolicyMode
{
    Enforce,
    Audit,
}

internal sealed record BlockSpec
{
    [Description("Blocks every selected agent entirely.")]
    public bool All { get; init; }

    [Description("Blocks these connectors for the selected agents, however their hosts were allowed.")]
    public IReadOnlyList<string> Connectors { get; init; } = [];

    [Description("Blocks these runs of the selected agents, by the IDs that rein runs shows. Their other runs go on.")]
    public IReadOnlyList<string>? Runs { get; init; }

    [Description("Why. The agent reads it in each refusal.")]
    public string? Reason { get; init; }

    /// <summary>What it stops, in words.</summary>
    public IReadOnlyList<string> Targets() => All ? ["all"] : [.. Connectors, .. (Runs ?? []).Select(run => $"run {run}")];
}

internal sealed record ConnectorSpec
{
    [Description("Its name. A built-in connector's name cannot be reused.")]
    public string Name { get; init; } = "";

    [Description("Its base URL, such as http://vllm.models.svc:8000. The connector covers everything under the path.")]
    public string Url { get; init; } = "";

    [Description("What it speaks. The default is HTTP.")]
    public ConnectorKind Protocol { get; init; }

    [Description("Globs over the models that it serves, so that the connector auto can send calls to it.")]
    public IReadOnlyList<string>? Models { get; init; }

    [Description("For an MCP server: its tools, as rein pins prints them. One that is not listed, or has changed, is hidden and denied.")]
    public IReadOnlyList<ToolPinSpec>? Pins { get; init; }

    /// <summary>A legacy MCP server takes its messages beside its /sse stream, so the connector must cover both.</summary>
    public string BaseUrl() => Protocol == ConnectorKind.MCP && Url.TrimEnd('/') is [.. var parent, '/', 's', 's', 'e'] && parent is not [.., '/']
        ? parent
        : Url;
}

internal sealed record ToolPinSpec
{
    [Description("The tool's name.")]
    public string Tool { get; init; } = "";

    [Description("The digest of its title and description.")]
    public string Description { get; init; } = "";

    [Description("The digest of its input and output schemas.")]
    public string Schema { get; init; } = "";
}

/// <summary>In the order of <see cref="Protos.ConnectorProtocol"/>, and spelled as in manifests.</summary>
internal enum ConnectorKind
{
    HTTP,
    OpenAI,
    Anthropic,
    Gemini,
    MCP,
    A2A,
    Bedrock,
    Cohere,
    Ollama,
}
