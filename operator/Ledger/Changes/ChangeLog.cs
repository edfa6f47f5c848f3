using System.Threading.Channels;
using Dapper;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Changes;

/// <summary>Puts changes to resources into the audit trail, after they have taken effect and without holding them up.</summary>
internal sealed class ChangeLog(AuditTrail trail, ILedgerStore store, TimeProvider time) : BackgroundService
{
    /// <summary>The user of a change that was made while no operator could see who made it.</summary>
    public const string UnknownUser = "(unknown)";

    private const int Capacity = 50_000;
    private const int BatchSize = 500;

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2);

    private readonly Channel<(ResourceChange Change, AuditRecord Record)> _queue = Channel.CreateBounded<(ResourceChange, AuditRecord)>(Capacity);
    private readonly List<(ResourceChange Change, AuditRecord Record)> _batch = [];
    private long _lost;

    /// <summary>Every replica may add the same change. The first to arrive is the one that is kept.</summary>
    public void Add(ResourceChange change, string user, DateTimeOffset when)
    {
        if (!_queue.Writer.TryWrite((change, change.ToRecord(when, user))))
        {
            Interlocked.Increment(ref _lost);
        }
    }

    /// <summary>The deletions of the resources that were recorded before a moment and not as deleted.</summary>
    public async Task<IEnumerable<ResourceChange>> PossibleDeletionsAsync(DateTimeOffset before, CancellationToken cancellationToken)
    {
        const string Living = """
            SELECT kind, namespace, name, uid FROM changes GROUP BY uid, kind, namespace, name
            HAVING MIN(generation) > 0 AND MAX(time_ms) < @before
            """;
        var rows = await store.ReadAsync(
            connection =>
                connection.QueryAsync<(string Kind, string Namespace, string Name, string Uid)>(
                    Living,
                    new { before = before.ToUnixTimeMilliseconds() }),
            cancellationToken);
        return rows.Select(row => new ResourceChange(row.Kind, new ObjectKey(row.Namespace, row.Name), row.Uid, ResourceChange.Deleted, "delete"));
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        using var patience = new CancellationTokenSource(Retry);
        await ((Task)TryStoreAsync(patience.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _queue.Reader.WaitToReadAsync(stoppingToken))
        {
            while (!await TryStoreAsync(stoppingToken))
            {
                await Task.Delay(Retry, time, stoppingToken);
            }
        }
    }

    private async Task<bool> TryStoreAsync(CancellationToken cancellationToken)
    {
        while (_batch.Count < BatchSize && _queue.Reader.TryRead(out var next))
        {
            _batch.Add(next);
        }

        var lost = Interlocked.Read(ref _lost);
        try
        {
            await (_batch.Count == 0 ? Task.CompletedTask : trail.AppendAsync(connection => PickNewAsync(connection, lost), cancellationToken));
        }
        catch (Exception error) when (ILedgerStore.IsFailure(error))
        {
            return false;
        }

        Interlocked.Add(ref _lost, -lost);
        _batch.Clear();
        return true;
    }

    private async Task<IReadOnlyList<AuditRecord>> PickNewAsync(System.Data.Common.DbConnection connection, long lost)
    {
        var now = time.GetUtcNow();
        var records = new List<AuditRecord>();
        foreach (var (change, record) in _batch)
        {
            const string Claim = "INSERT INTO changes VALUES (@Uid, @Generation, @Kind, @Namespace, @Name, @now) ON CONFLICT DO NOTHING";
            var row = new { change.Uid, change.Generation, change.Kind, change.Key.Namespace, change.Key.Name, now = now.ToUnixTimeMilliseconds() };

            // A manifest file has no UID, and only one process reads it.
            if (change.Uid.Length == 0 || await connection.ExecuteAsync(Claim, row) > 0)
            {
                records.Add(record);
            }
        }

        if (lost > 0)
        {
            records.Add(AuditRecord.Of(now, new ObjectKey("", ""), AuditRecord.Gap));
            records[^1].Fields["count"] = lost;
        }

        return records;
    }
}
