using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Kube;

namespace Rein.Operator.Credentials.Storage;

/// <summary>
/// Keeps each chain's latest token in a Secret of the operator's own. That outlives the Credential, so one which is deleted and
/// applied again still works. It goes some time after the user's Secret stops holding the first token.
/// </summary>
internal sealed class ClusterRefreshTokens(OwnSecrets secrets, KubeApi api, TimeProvider time) : IRefreshTokenStore, ILeaderDuty
{
    public const string SecretType = "reinmesh.dev/refresh-token";

    private const string TokenField = "token";
    private const string OriginField = "origin";

    private static readonly TimeSpan SweepInterval = TimeSpan.FromHours(6);

    /// <summary>Only the leader refreshes, so a lock in its memory is enough.</summary>
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _turns = new();

    public async Task<IDisposable> LockAsync(RefreshChain chain, CancellationToken cancellationToken)
    {
        var turn = _turns.GetOrAdd(chain.Key, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellationToken);
        return new Turn(turn);
    }

    public async Task<string?> ReadAsync(RefreshChain chain, CancellationToken cancellationToken)
    {
        try
        {
            return OwnSecrets.TextIn(await secrets.FindAsync(NameOf(chain), cancellationToken), TokenField);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            throw new FetchException($"the saved refresh token could not be read: {error.Message}");
        }
    }

    public async Task SaveAsync(RefreshChain chain, string token)
    {
        try
        {
            var origin = $"{chain.Namespace}/{chain.Origin!.Name}/{chain.Origin.Key}";
            await secrets.SaveAsync(NameOf(chain), SecretType, new() { [TokenField] = token, [OriginField] = origin }, CancellationToken.None);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            throw new FetchException($"the refresh token could not be saved, and is not used until it is: {error.Message}");
        }
    }

    public async Task RunAsync(CancellationToken term)
    {
        HashSet<string> orphans = [];
        while (true)
        {
            await Task.Delay(SweepInterval, time, term);
            try
            {
                orphans = await SweepAsync(orphans, term);
            }
            catch (Exception error) when (KubeApi.IsFailure(error))
            {
                // The next sweep does the same work.
            }
        }
    }

    /// <summary>Gives the orphans, and deletes those that were orphans last time too: a Secret may be gone only briefly.</summary>
    public async Task<HashSet<string>> SweepAsync(HashSet<string> earlierOrphans, CancellationToken cancellationToken)
    {
        HashSet<string> orphans = [];
        var list = await api.GetAsync(secrets.OfType(SecretType).With(""), cancellationToken);
        foreach (var secret in list["items"]?.AsArray().OfType<JsonNode>() ?? [])
        {
            var name = (string)secret["metadata"]!["name"]!;
            if (OwnSecrets.TextIn(secret, OriginField)?.Split('/') is [var ns, var origin, var key])
            {
                var first = OwnSecrets.TextIn(await api.FindAsync($"{SecretData.PathIn(ns)}/{origin}", cancellationToken), key);
                if (name != NameOf(new RefreshChain(ns, KeyText.Trim(first ?? ""), origin: null)))
                {
                    orphans.Add(name);
                }
            }
        }

        await Task.WhenAll(orphans.Intersect(earlierOrphans).Select(name => secrets.DeleteAsync(name, cancellationToken)));
        return orphans;
    }

    private static string NameOf(RefreshChain chain) => $"rein-refresh-{chain.Key}";

    private sealed class Turn(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
