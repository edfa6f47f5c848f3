using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Status;
using Rein.Operator.Views;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin.Routes;

/// <summary>Policies and Credentials, from this replica's memory. No key is in either.</summary>
internal static class PolicyRoutes
{
    private const int MaxAgentsNamed = 1000;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("policies", ListAsync).WithSummary("Lists Policies, and the ClusterPolicies that apply there if you may list those.");
        api.MapGet("policies/{name}", GetAsync).WithSummary("Gives the Policy of this name, or else the ClusterPolicy.");
        api.MapPut("policies/{name}", PutAsync)
            .WithSummary("Standalone only: changes a Policy's budgets, rates, hours and model overrides, until its file changes.")
            .Accepts<LimitsChange>("application/json", "*/*");
        api.MapGet("credentials", ListCredentialsAsync).WithSummary("Lists Credentials with their health.");
    }

    private static async Task<Page<PolicyView>> ListAsync([AsParameters] AdminRequest request, [AsParameters] Paging paging, Distributor distributor)
    {
        var ns = await request.AuthorizeListAsync(Right.ListPolicies);
        var seesCluster = await request.Access.MayAsync(request.Caller, Right.ListClusterPolicies, new ObjectKey("", ""), request.Aborted);
        var catalog = distributor.Catalog;
        var policies = (ns is null ? catalog.AllPolicies : catalog.PoliciesFor(ns)).Where(policy => seesCluster || policy.Kind.Namespaced);
        var page = paging.Slice(policies, policy => $"{policy.Meta.Namespace} {policy.Meta.Name}");
        return new Page<PolicyView>([.. page.Items.Select(policy => Describe(policy, catalog, request.Fleet, ns))], page.Next);
    }

    private static async Task<PolicyView> GetAsync([AsParameters] AdminRequest request, Distributor distributor, string name)
    {
        var key = await request.AuthorizeAsync(Right.GetPolicy, name);
        var catalog = distributor.Catalog;
        var policy = catalog.Policies.Find(key);
        if (policy is null && await request.Access.MayAsync(request.Caller, Right.GetClusterPolicy, key with { Namespace = "" }, request.Aborted))
        {
            policy = catalog.Policies.Find(key with { Namespace = "" });
        }

        return policy is null
            ? throw AdminError.NotFound($"No Policy that you may read is named '{name}'. It may be a ClusterPolicy, or have been deleted.")
            : Describe(policy, catalog, request.Fleet, key.Namespace);
    }

    private static async Task<LimitsOutcome> PutAsync([AsParameters] AdminRequest request, string name)
    {
        var key = await request.AuthorizeAsync(Right.ChangePolicy, name);
        var change = await request.ReadAsync<LimitsChange>() ?? throw AdminError.BadRequest("Send budgets, rates, hours and override as JSON.");
        request.Fleet.ChangeLimits(change.ClusterScoped ? key with { Namespace = "" } : key, change, request.Caller.Username);
        return new LimitsOutcome(Applied: true, change.Kind.Manifest(key, change.AppliedTo(change.Revision is null ? null : new JsonObject())));
    }

    private static async Task<Page<CredentialView>> ListCredentialsAsync(
        [AsParameters] AdminRequest request, [AsParameters] Paging paging, Distributor distributor)
    {
        var ns = await request.AuthorizeListAsync(Right.ListCredentials);
        var catalog = distributor.Catalog;
        var page = paging.Slice(ns is null ? catalog.Credentials.All : catalog.Credentials.In(ns), each => $"{each.Meta.Namespace} {each.Meta.Name}");
        return new Page<CredentialView>([.. page.Items.Select(each => CredentialView.Of(each.Key, StatusBuilder.For(each, catalog)))], page.Next);
    }

    private static PolicyView Describe(Resource<PolicySpec> policy, Catalog catalog, IFleet fleet, string? ns) =>
        new(policy.Kind.Name, policy.Meta.Name, JsonSerializer.SerializeToNode(policy.Spec, ResourceJson.Options)!.AsObject())
        {
            Namespace = policy.Kind.Namespaced ? policy.Meta.Namespace : null,
            Revision = policy.SpecDigest,
            Problem = policy.Errors.Concat(ReferenceChecks.UnusablePacks(policy, catalog)).FirstOrDefault()?.ToString(),
            Agents =
            [
                .. fleet.Agents.Where(agent => (ns ?? agent.Namespace) == agent.Namespace && catalog.AppliesIn(policy, agent.Namespace))
                    .Where(agent => catalog.FindAgent(agent) is { } found && policy.Spec.Selects(found.Meta))
                    .Take(MaxAgentsNamed)
                    .Select(agent => agent.ToString()),
            ],
        };
}

internal sealed record PolicyView(string Kind, string Name, JsonObject Spec)
{
    public string? Namespace { get; init; }

    /// <summary>Changes with the spec.</summary>
    public string Revision { get; init; } = "";

    /// <summary>Why its agents are denied, if they are.</summary>
    public string? Problem { get; init; }

    /// <summary>Those that it selects, as NAMESPACE/NAME.</summary>
    public IReadOnlyList<string> Agents { get; init; } = [];
}

/// <summary>A Credential's status.</summary>
internal sealed record CredentialView(string Name, string Namespace, bool Ready, string Reason, string Message)
{
    public string? Source { get; init; }

    public string? Hosts { get; init; }

    public DateTime? ExpiresAt { get; init; }

    public string? LastError { get; init; }

    public static CredentialView Of(ObjectKey key, CredentialStatus? status) => status?.Conditions is [var ready]
        ? new(key.Name, key.Namespace, ready.Status == "True", ready.Reason, ready.Message)
        {
            Source = status.Source,
            Hosts = status.Hosts,
            ExpiresAt = status.ExpiresAt,
            LastError = status.LastError,
        }
        : new(key.Name, key.Namespace, Ready: false, "Pending", "Its source is being read.");
}
