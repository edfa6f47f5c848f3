using System.Data.Common;
using Dapper;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Limits;

/// <summary>The marks of every run. They are only ever added.</summary>
internal sealed class MarkBook(ILedgerStore store, TimeProvider time)
{
    /// <summary>Gives all that the run then has.</summary>
    public Task<IEnumerable<string>> AddAsync(ObjectKey agent, string run, IReadOnlyList<string> marks, CancellationToken cancellationToken)
    {
        async Task<IEnumerable<string>> AddAndReadAsync(DbConnection connection)
        {
            var now = time.GetUtcNow().ToUnixTimeMilliseconds();
            await connection.ExecuteAsync(
                "INSERT INTO marks VALUES (@Namespace, @Name, @run, @mark, @now) ON CONFLICT DO NOTHING",
                marks.Select(mark => new { agent.Namespace, agent.Name, run, mark, now }));
            return await connection.QueryAsync<string>(
                "SELECT mark FROM marks WHERE run = @run AND namespace = @Namespace AND agent = @Name ORDER BY time_ms, mark",
                new { agent.Namespace, agent.Name, run });
        }

        return marks is [] ? store.ReadAsync(AddAndReadAsync, cancellationToken) : store.WriteAsync(AddAndReadAsync, cancellationToken);
    }
}
