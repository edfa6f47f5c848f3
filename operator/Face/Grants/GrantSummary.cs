using System.Text.Json;
using Rein.Operator.Api;

namespace Rein.Operator.Face.Grants;

/// <summary>A grant for people to read, without its value.</summary>
/// <param name="Name">The grant's.</param>
/// <param name="Kind"><c>token</c> or <c>oauth</c>.</param>
/// <param name="Target">Its connector, or its hosts.</param>
/// <param name="Agents">Their names, or how they are chosen.</param>
public sealed record GrantSummary(string Name, string Kind, string Target, string Agents)
{
    /// <summary>Null outside a cluster, where there is no status.</summary>
    public string? Ready { get; private init; }

    public DateTimeOffset? ExpiresAt { get; private init; }

    public string? LastError { get; private init; }

    internal static GrantSummary Of(Resource<CredentialSpec> grant)
    {
        var (spec, status) = (grant.Spec, grant.Status.Deserialize<CredentialStatus>(ResourceJson.Options));
        var target = spec.Connector ?? string.Join(',', spec.Hosts ?? []);
        return new GrantSummary(grant.Meta.Name, spec.Source.Oauth is null ? "token" : "oauth", target, AgentsOf(spec))
        {
            Ready = status is null ? null : status.Conditions is [var ready, ..] ? ready.Status : "",
            ExpiresAt = status?.ExpiresAt,
            LastError = status?.LastError,
        };
    }

    private static string AgentsOf(CredentialSpec spec) => spec switch
    {
        { Agents: { } agents } => string.Join(',', agents),
        { AgentSelector: { MatchLabels: null or { Count: 0 }, MatchExpressions.Count: 0 } } => "(all)",
        _ => "(by label)",
    };
}
