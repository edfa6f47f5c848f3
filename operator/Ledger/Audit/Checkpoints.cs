using System.Net.Http.Headers;
using Dapper;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Settings;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Signs the head of the chain, and hands the signatures to someone outside who can later prove that nothing was cut.</summary>
internal sealed class Checkpoints(ILedgerStore store, SigningKey key, Outbound outbound, TimeProvider time) : IDisposable
{
    private readonly HttpClient _http = new(outbound.CreateHandler(obeysVariables: true)) { Timeout = TimeSpan.FromSeconds(10) };

    /// <summary>Writes nothing unless the chain has grown.</summary>
    public async Task SignHeadAsync(CancellationToken cancellationToken)
    {
        const string Unsigned = "SELECT seq, hash FROM chain WHERE seq > COALESCE((SELECT MAX(seq) FROM checkpoints), 0)";
        foreach (var (seq, hash) in await store.ReadAsync(connection => connection.QueryAsync<(long, string)>(Unsigned), cancellationToken))
        {
            await AddAsync(new Checkpoint(seq, hash), cancellationToken);
        }
    }

    public Task AddAsync(Checkpoint checkpoint, CancellationToken cancellationToken)
    {
        var now = time.GetUtcNow();
        var row = new
        {
            seq = checkpoint.Seq,
            pruned = checkpoint.Pruned ? 1 : 0,
            now = now.ToUnixTimeMilliseconds(),
            hash = checkpoint.Hash,
            token = checkpoint.Sign(key, now),
        };
        const string Insert = "INSERT INTO checkpoints VALUES (@seq, @pruned, @now, @hash, @token, 0) ON CONFLICT DO NOTHING";
        return store.WriteAsync(connection => connection.ExecuteAsync(Insert, row), cancellationToken);
    }

    /// <summary>Posts the latest checkpoint unless it has been accepted already. It covers all the ones before it.</summary>
    public async Task PostLatestAsync(Uri webhook, CancellationToken cancellationToken)
    {
        const string Latest = "SELECT seq, token FROM checkpoints WHERE seq = (SELECT MAX(seq) FROM checkpoints) AND pruned = 0 AND posted = 0";
        foreach (var (seq, token) in await store.ReadAsync(connection => connection.QueryAsync<(long, string)>(Latest), cancellationToken))
        {
            using var response = await _http.PostAsync(
                webhook,
                new StringContent(token, new MediaTypeHeaderValue("application/jwt")),
                cancellationToken);
            response.EnsureSuccessStatusCode();
            await store.WriteAsync(
                connection => connection.ExecuteAsync("UPDATE checkpoints SET posted = 1 WHERE seq = @seq", new { seq }),
                cancellationToken);
        }
    }

    public void Dispose() => _http.Dispose();
}
