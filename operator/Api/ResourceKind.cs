using System.Text.Json.Nodes;

namespace Rein.Operator.Api;

/// <summary>One of Rein's custom resources: all that its CRD is generated from.</summary>
internal sealed class ResourceKind
{
    public const string Group = "reinmesh.dev";
    public const string Version = "v1alpha1";
    public const string ApiVersion = $"{Group}/{Version}";

    private static readonly PrinterColumn Enforced = PrinterColumn.Condition("Enforced", "Whether every pod has acknowledged it.");
    private static readonly PrinterColumn Pods = new("Pods", ".status.pods", "Pods that enforce it, of those running.");

    private static readonly PrinterColumn[] PolicyColumns =
    [
        new("Mode", ".status.mode", "Enforce or Audit."),
        new("Blocks", ".status.blocks", "What its kill switch stops."),
        new("Agents", ".status.agents", "How many agents it selects.", "integer"),
        Pods,
        PrinterColumn.Condition("Accepted", "Whether it compiles."),
        Enforced,
    ];

    private static readonly PrinterColumn[] PackColumns =
    [
        new("Policies", ".status.policies", "How many use it.", "integer"),
        PrinterColumn.Condition("Accepted", "Whether it compiles."),
    ];

    public static ResourceKind Agent { get; } = new()
    {
        Name = "Agent",
        Plural = "agents",
        ShortName = "ag",
        Description = "An AI agent: the identity that its pods share, and its kill switch.",
        Spec = SchemaBuilder.For<AgentSpec>(),
        Status = SchemaBuilder.For<AgentStatus>(),
        Columns =
        [
            new("State", ".status.state", "Active or Blocked."),
            Pods,
            Enforced,
            new("Spend", ".status.spendToday", "What it has spent since midnight UTC."),
            new("Reason", ".status.reason", "Why it is blocked."),
        ],
    };

    public static ResourceKind Policy { get; } = new()
    {
        Name = "Policy",
        Plural = "policies",
        ShortName = "rpol",
        Description = "What agents in one namespace may do on the network.",
        Spec = SchemaBuilder.For<PolicySpec>(),
        Status = SchemaBuilder.For<PolicyStatus>(),
        Columns = PolicyColumns,
    };

    public static ResourceKind ClusterPolicy { get; } = new()
    {
        Name = "ClusterPolicy",
        Plural = "clusterpolicies",
        ShortName = "rcpol",
        Description = "A Policy for agents in any namespace. No Policy can loosen it.",
        Namespaced = false,
        Spec = SchemaBuilder.For<PolicySpec>(clusterScoped: true),
        Status = SchemaBuilder.For<PolicyStatus>(),
        Columns = PolicyColumns,
    };

    public static ResourceKind Credential { get; } = new()
    {
        Name = "Credential",
        Plural = "credentials",
        ShortName = "rcred",
        Description = "A key that the sidecar adds to an agent's requests. The agent never sees it.",
        Spec = SchemaBuilder.For<CredentialSpec>(),
        Status = SchemaBuilder.For<CredentialStatus>(),
        Columns =
        [
            new("Source", ".status.source", "Where the key comes from."),
            new("Hosts", ".status.hosts", "Where the key may go."),
            new("Agents", ".status.agents", "How many agents it selects.", "integer"),
            PrinterColumn.Condition("Ready", "Whether it has a value that can be sent."),
            new("Reason", ".status.conditions[?(@.type==\"Ready\")].reason", "Why it is or is not ready."),
            new("Expires", ".status.expiresAt", "When the current value expires."),
        ],
    };

    public static ResourceKind RulePack { get; } = new()
    {
        Name = "RulePack",
        Plural = "rulepacks",
        ShortName = "rpack",
        Description = "Rules that the Policies of one namespace can name in packs.",
        Spec = SchemaBuilder.For<RulePackSpec>(),
        Status = SchemaBuilder.For<RulePackStatus>(),
        Columns = PackColumns,
    };

    public static ResourceKind ClusterRulePack { get; } = new()
    {
        Name = "ClusterRulePack",
        Plural = "clusterrulepacks",
        ShortName = "rcpack",
        Description = "Rules that any Policy or ClusterPolicy can name in packs.",
        Namespaced = false,
        Spec = RulePack.Spec,
        Status = RulePack.Status,
        Columns = PackColumns,
    };

    public static IReadOnlyList<ResourceKind> All { get; } = [Agent, Policy, ClusterPolicy, Credential, RulePack, ClusterRulePack];

    /// <summary>Every kind with a CRD. Those beyond <see cref="All"/> are written by Rein itself, and no config is compiled from them.</summary>
    public static IReadOnlyList<ResourceKind> Installed => [.. All, Approval.Kind, Login.Kind];

    public required string Name { get; init; }

    public required string Plural { get; init; }

    public required string ShortName { get; init; }

    public required string Description { get; init; }

    public bool Namespaced { get; init; } = true;

    public bool IsPack => this == RulePack || this == ClusterRulePack;

    /// <summary>Whether <c>kubectl get rein</c> lists it.</summary>
    public bool IsInCategory { get; init; } = true;

    public required SchemaNode Spec { get; init; }

    public required SchemaNode Status { get; init; }

    public required IReadOnlyList<PrinterColumn> Columns { get; init; }

    public static ResourceKind? Named(string? name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>The API path of the collection, in one namespace or in all.</summary>
    public string PathIn(string ns = "") =>
        ns.Length == 0 ? $"apis/{ApiVersion}/{Plural}" : $"apis/{ApiVersion}/namespaces/{Uri.EscapeDataString(ns)}/{Plural}";

    public string PathOf(ObjectKey key) => $"{PathIn(key.Namespace)}/{Uri.EscapeDataString(key.Name)}";

    public JsonObject Manifest(ObjectKey key, JsonNode spec) => new()
    {
        ["apiVersion"] = ApiVersion,
        ["kind"] = Name,
        ["metadata"] = new JsonObject { ["name"] = key.Name },
        ["spec"] = spec,
    };

    public override string ToString() => Name;
}

/// <summary>A column of <c>kubectl get</c>.</summary>
internal sealed record PrinterColumn(string Name, string JsonPath, string Description, string Type = "string")
{
    public static PrinterColumn Condition(string type, string description) =>
        new(type, $".status.conditions[?(@.type==\"{type}\")].status", description);
}
