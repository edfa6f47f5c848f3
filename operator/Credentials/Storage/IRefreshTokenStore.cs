using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Credentials.Storage;

/// <summary>
/// Keeps the latest token of each chain. It is never written back to where the first came from: a variable cannot be written, a
/// tool that syncs a Secret would undo the write, and the operator would need the right to change everybody's Secrets.
/// </summary>
internal interface IRefreshTokenStore
{
    /// <summary>Waits until nobody else is refreshing this chain. Two Credentials, or two processes, can share one.</summary>
    Task<IDisposable> LockAsync(RefreshChain chain, CancellationToken cancellationToken);

    /// <summary>Never answers from a cache.</summary>
    /// <exception cref="Fetching.FetchException">The store cannot be read.</exception>
    Task<string?> ReadAsync(RefreshChain chain, CancellationToken cancellationToken);

    /// <summary>It cannot be cancelled, because this may be the token's only copy.</summary>
    /// <exception cref="Fetching.FetchException">It was not saved.</exception>
    Task SaveAsync(RefreshChain chain, string token);
}

/// <summary>A refresh token that a user gave us, and all that it has been rotated into. A new grant starts a new chain.</summary>
internal sealed class RefreshChain(string ns, string first, SecretKeyRef? origin)
{
    public string Namespace => ns;

    public string First => first;

    /// <summary>The Secret that holds the first token, if one does.</summary>
    public SecretKeyRef? Origin => origin;

    /// <summary>The namespace is part of it, so that an old token which has leaked is no way to the current one.</summary>
    public string Key { get; } = KeyText.Digest(ns, first);
}
