using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Compiling;
using Rein.Operator.Status;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>The agents and their pods, as far as they differ between a cluster and standalone.</summary>
internal interface IFleet : IAgentAccounts
{
    /// <summary>For a request that names none.</summary>
    string DefaultNamespace { get; }

    IEnumerable<ObjectKey> Agents { get; }

    IReadOnlyList<PodView> PodsOf(Catalog catalog, ObjectKey agent);

    /// <summary>Returns once this replica's catalog has the change, which is recorded under the user's name.</summary>
    /// <exception cref="AdminError">There is no such agent or block, or it cannot be set this way.</exception>
    Task SetBlockedAsync(string ns, BlockScope scope, bool blocked, string? reason, string user, CancellationToken cancellationToken);

    /// <summary>How many other operators govern the agent now.</summary>
    int ProcessesOf(ObjectKey agent) => 0;

    /// <summary>Returns once this replica's catalog has the change.</summary>
    /// <exception cref="AdminError">It is not valid, or cannot be made this way.</exception>
    void ChangeLimits(ObjectKey policy, LimitsChange change, string user) =>
        throw AdminError.BadRequest("In a cluster the operator may not write Policies. Use rein dashboard, or kubectl.");

    /// <summary>The sidecars that other operators serve and this one cannot see, once they enforce the change.</summary>
    Task<IReadOnlyList<PodView>> EnforceElsewhereAsync(string ns, BlockScope scope, bool blocked, CancellationToken cancellationToken) =>
        Task.FromResult<IReadOnlyList<PodView>>([]);
}

/// <summary>One running pod.</summary>
/// <param name="Name">Its name. Standalone, the one sidecar is <c>local</c>.</param>
/// <param name="Standing">Where it stands with its agent's current config.</param>
public sealed record PodView(string Name, string Standing)
{
    internal bool IsEnforcing => Standing == Of(Name, Status.Standing.Enforcing).Standing;

    internal static PodView Of(string name, Standing standing) => new(name, AdminJson.Options.PropertyNamingPolicy!.ConvertName(standing.ToString()));
}
