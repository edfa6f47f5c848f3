using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Ledger.Changes;

/// <summary>Records each change in the cluster under its user. Every replica sees it, and the one that knows most speaks first.</summary>
internal sealed class ClusterChanges : ILeaderDuty
{
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(2);

    /// <summary>Time for a claim that another replica got to arrive here.</summary>
    private static readonly TimeSpan ClaimLag = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan StoreRetry = TimeSpan.FromSeconds(30);

    private readonly ChangeAuthors _authors;
    private readonly ChangeLog _log;
    private readonly Distributor _distributor;
    private readonly TimeProvider _time;
    private readonly string _ownAccount;
    private readonly DateTimeOffset _started;

    public ClusterChanges(
        IResourceChanges resources,
        ChangeAuthors authors,
        ChangeLog log,
        Distributor distributor,
        OperatorSettings settings,
        TimeProvider time)
    {
        (_authors, _log, _distributor, _time) = (authors, log, distributor, time);
        _ownAccount = settings.OperatorUser;
        _started = time.GetUtcNow();
        resources.Replaced += OnReplaced;
    }

    /// <summary>Records the deletions that happened while no operator ran.</summary>
    public async Task RunAsync(CancellationToken term)
    {
        await _distributor.Synced.WaitAsync(term);
        while (!await TryRecordMissedDeletionsAsync(term))
        {
            await Task.Delay(StoreRetry, _time, term);
        }

        await Task.Delay(Timeout.InfiniteTimeSpan, _time, term);
    }

    private async Task<bool> TryRecordMissedDeletionsAsync(CancellationToken term)
    {
        try
        {
            foreach (var deletion in await _log.PossibleDeletionsAsync(_started, term))
            {
                if (ResourceKind.Named(deletion.Kind) is { } kind && _distributor.Catalog.Find(kind, deletion.Key)?.Meta.Uid != deletion.Uid)
                {
                    _ = RecordAsync(deletion, specDigest: "");
                }
            }

            return true;
        }
        catch (Exception error) when (ILedgerStore.IsFailure(error))
        {
            return false;
        }
    }

    private void OnReplaced(Resource? before, Resource? after)
    {
        if (before is not null && after is not null && before.Meta.Uid != after.Meta.Uid)
        {
            OnReplaced(before, null);
            OnReplaced(null, after);
        }
        else if (ResourceChange.Between(before, after) is { } change)
        {
            _ = RecordAsync(change, after?.SpecDigest ?? "");
        }
    }

    private async Task RecordAsync(ResourceChange change, string specDigest)
    {
        var when = _time.GetUtcNow();
        await Task.Delay(ClaimLag, _time);
        var (authors, principal) = (_authors.AuthorsOf(change, specDigest), _authors.PrincipalOf(change));
        List<string> users = [.. authors.Select(author => author == _ownAccount ? principal ?? author : author).Distinct()];
        var (user, turns) = users switch
        {
            [] => principal is null ? (ChangeLog.UnknownUser, 3) : (principal, 1),
            [var only] => (only, only == _ownAccount ? 2 : 0),
            _ => ($"(disputed: {string.Join(", ", users.Order(StringComparer.Ordinal))})", users.Contains(_ownAccount) ? 2 : 0),
        };

        await Task.Delay(Turn * turns, _time);
        _log.Add(change, user, when);
    }
}
