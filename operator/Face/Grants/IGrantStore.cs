namespace Rein.Operator.Face.Grants;

/// <summary>Where grants are kept: in a namespace of a cluster, or on this machine.</summary>
public interface IGrantStore : IDisposable
{
    /// <summary>The place, for people, as it would follow "in".</summary>
    string Place { get; }

    string NewSecretName(string grant);

    /// <summary>Throws if saving would fail, so that nobody signs in or types a token in vain.</summary>
    Task CheckAsync(Grant grant);

    /// <summary>Replaces a grant of the same name in one step, so that neither token ever goes to the other's hosts.</summary>
    Task SaveAsync(Grant grant);

    Task<IReadOnlyList<GrantSummary>> ListAsync();

    /// <summary>False if there is no such grant.</summary>
    Task<bool> RevokeAsync(string name);
}
