using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record EgressSpec
{
    [Description("What the agents may reach.")]
    public IReadOnlyList<EgressRuleSpec> Allow { get; init; } = [];

    [Description("What they may not reach, whatever allows it.")]
    public IReadOnlyList<EgressRuleSpec> Deny { get; init; } = [];

    [ClusterOnly]
    [Description("Caps what Policies may allow. It allows nothing itself. An empty list lets Policies allow nothing.")]
    public IReadOnlyList<EgressRuleSpec>? Within { get; init; }

    /// <summary>Every rule, with the path of its field.</summary>
    public IEnumerable<(string Path, EgressRuleSpec Rule)> AllRules() =>
    [
        .. Allow.Select((rule, index) => ($"spec.egress.allow[{index}]", rule)),
        .. Deny.Select((rule, index) => ($"spec.egress.deny[{index}]", rule)),
        .. (Within ?? []).Select((rule, index) => ($"spec.egress.within[{index}]", rule)),
    ];
}

internal sealed record EgressRuleSpec
{
    [Description("A built-in or custom connector. A rule has exactly one of connector, host and cidr.")]
    public string? Connector { get; init; }

    [NullIsBlank]
    [Description("A name or address, with an optional :port. *.example.com is its subdomains, and * is every public host.")]
    public string? Host { get; init; }

    [Description("A range of addresses, such as 10.20.0.0/16.")]
    public string? Cidr { get; init; }

    [Description("By default an allow covers 80 and 443 for HTTP and 443 for TLS, and a deny covers every port. TCP needs them named.")]
    public IReadOnlyList<int>? Ports { get; init; }

    [Description("HTTP methods. By default all.")]
    public IReadOnlyList<string>? Methods { get; init; }

    [Description("Path patterns, where * matches within a segment and ** matches any number of segments. By default all.")]
    public IReadOnlyList<string>? Paths { get; init; }

    [Description("Globs over a connector's actions, such as github.issue.*, or over the tools of an MCP server. By default all.")]
    public IReadOnlyList<string>? Actions { get; init; }

    [Description("HTTP, the default, is intercepted and read. TLS is tunnelled unread, for pinned or mutual TLS. TCP is any other protocol.")]
    public EgressProtocol Protocol { get; init; }
}

/// <summary>In the order of <see cref="Protos.Transport"/>, and spelled as in manifests.</summary>
internal enum EgressProtocol
{
    HTTP,
    TCP,
    TLS,
}
