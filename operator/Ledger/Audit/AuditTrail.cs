using System.Data.Common;
using Dapper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Adds records to the chain, each exactly once.</summary>
internal sealed class AuditTrail(ILedgerStore store, TimeProvider time)
{
    /// <summary>Raised on this replica for the records that it has stored, once they are on disk.</summary>
    public event Action<IReadOnlyList<AuditRecord>>? Appended;

    /// <summary>For the operator's own records.</summary>
    public Task AppendAsync(AuditRecord record, CancellationToken cancellationToken) =>
        AppendAsync(_ => Task.FromResult<IReadOnlyList<AuditRecord>>([record]), cancellationToken);

    /// <summary>Stores the part of a spool's batch that it has not delivered before.</summary>
    public Task AppendAsync(string spool, long first, IReadOnlyList<AuditRecord> records, CancellationToken cancellationToken) => AppendAsync(
        async connection =>
        {
            var delivered = await connection.ExecuteScalarAsync<long>("SELECT delivered FROM spools WHERE id = @spool", new { spool });
            await connection.ExecuteAsync(
                """
                INSERT INTO spools VALUES (@spool, @last, @now)
                ON CONFLICT (id) DO UPDATE SET delivered = excluded.delivered, time_ms = excluded.time_ms
                """,
                new { spool, last = Math.Max(delivered, first + records.Count - 1), now = time.GetUtcNow().ToUnixTimeMilliseconds() });
            return [.. records.Where((_, index) => first + index > delivered)];
        },
        cancellationToken);

    /// <summary>Stores what a function picks. It runs in the same transaction, and with every other append held off.</summary>
    public async Task AppendAsync(Func<DbConnection, Task<IReadOnlyList<AuditRecord>>> pick, CancellationToken cancellationToken)
    {
        var stored = await store.WriteAsync(
            async connection =>
            {
                var head = await connection.QuerySingleAsync<(long Seq, string Hash)>("UPDATE chain SET seq = seq RETURNING seq, hash");
                var records = await pick(connection);
                if (records.Count > 0)
                {
                    await LinkAsync(connection, head.Seq, head.Hash, records);
                }

                return records;
            },
            cancellationToken);
        Appended?.Invoke(stored);
    }

    private async Task LinkAsync(DbConnection connection, long seq, string hash, IReadOnlyList<AuditRecord> records)
    {
        var links = new List<StoredRecord>(records.Count);
        foreach (var record in records)
        {
            var link = record.Link(++seq, hash, record.Fields.ToJsonString());
            links.Add(link);
            hash = link.Hash;
        }

        await store.InsertAsync(connection, links);
        await connection.ExecuteAsync("UPDATE chain SET seq = @seq, hash = @hash", new { seq, hash });
        await RollUps.AddAsync(connection, links, records);
    }
}
