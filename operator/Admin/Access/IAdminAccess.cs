using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Admin.Access;

/// <summary>Who may use the admin API, and for what.</summary>
internal interface IAdminAccess
{
    /// <summary>What to tell a client that has no valid token.</summary>
    string Advice { get; }

    /// <summary>Null if the token is nobody's.</summary>
    Task<Caller?> AuthenticateAsync(string token, CancellationToken cancellationToken);

    /// <summary>An empty namespace asks about all of them, and an empty name about the whole collection.</summary>
    Task<bool> MayAsync(Caller caller, Right right, ObjectKey scope, CancellationToken cancellationToken);
}

/// <summary>An RBAC verb on a resource of Rein's group. <c>records</c> is no Kubernetes object: it stands for the ledger.</summary>
internal sealed record Right(string Verb, string Resource)
{
    public static Right ListAgents { get; } = new("list", "agents");

    public static Right GetAgent { get; } = new("get", "agents");

    public static Right Block { get; } = new("patch", "agents");

    public static Right ListApprovals { get; } = new("list", "approvals");

    public static Right GetApproval { get; } = new("get", "approvals");

    public static Right Decide { get; } = new("patch", "approvals");

    public static Right GetPolicy { get; } = new("get", "policies");

    public static Right GetClusterPolicy { get; } = new("get", "clusterpolicies");

    public static Right ListPolicies { get; } = new("list", "policies");

    public static Right ListClusterPolicies { get; } = new("list", "clusterpolicies");

    public static Right ChangePolicy { get; } = new("patch", "policies");

    public static Right ListCredentials { get; } = new("list", "credentials");

    public static Right ReadRecords { get; } = new("list", "records");

    public override string ToString() => $"{Verb} {Resource}.{ResourceKind.Group}";
}
