using System.Data.Common;
using Dapper;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger.Storage;
using Rein.Protos;

namespace Rein.Operator.Ledger.Limits;

/// <summary>Exact sliding windows. Requests are numbered, so a rate of N has room exactly when the Nth latest has left its window.</summary>
internal sealed class RateBook(ILedgerStore store, TimeProvider time)
{
    public Task<RateResponse> TakeAsync(Catalog catalog, ObjectKey agent, string connector, string run, CancellationToken cancellationToken)
    {
        // Always locked in the same order, so that two replicas cannot deadlock.
        var rates = from policy in catalog.ValidPoliciesOf(agent)
                    from spec in policy.Spec.Limits.Rates
                    where (spec.Connector ?? connector) == connector
                    let holder = spec.Scope == RateScope.Run ? $"{agent} run {run}" : $"{agent}"
                    select new AgentRate(policy, spec, $"{policy.Kind}/{policy.Key}/{spec.Name} {holder}");
        var ordered = rates.OrderBy(rate => rate.Counter, StringComparer.Ordinal).ToList();
        return store.WriteAsync(connection => TakeAsync(connection, ordered), cancellationToken);
    }

    private async Task<RateResponse> TakeAsync(DbConnection connection, List<AgentRate> rates)
    {
        var response = new RateResponse();
        var hits = new List<object>();
        foreach (var rate in rates)
        {
            const string Lock = "INSERT INTO rates VALUES (@Counter, 0) ON CONFLICT (counter) DO UPDATE SET taken = rates.taken RETURNING taken";
            var hit = 1 + await connection.ExecuteScalarAsync<long>(Lock, new { rate.Counter });
            var row = new { rate.Counter, hit, oldest = hit - rate.Spec.Requests, now = time.GetUtcNow().ToUnixTimeMilliseconds() };
            var oldestMs = await connection.ExecuteScalarAsync<long?>(
                "SELECT time_ms FROM rate_hits WHERE counter = @Counter AND hit = @oldest",
                row);

            if (oldestMs + rate.WindowMs - row.now is not (> 0 and var waitMs))
            {
                hits.Add(row);
            }
            else if (rate.Policy.Spec.Mode == PolicyMode.Audit)
            {
                response.Audited.Add(rate.Excess(waitMs));
            }
            else if (waitMs > (response.Refused?.RetryAfterMs ?? 0))
            {
                response.Refused = rate.Excess(waitMs);
            }
        }

        // A refused request uses up nothing, so a client that waits as it was told gets through.
        await connection.ExecuteAsync(
            """
            UPDATE rates SET taken = @hit WHERE counter = @Counter;
            INSERT INTO rate_hits VALUES (@Counter, @hit, @now);
            DELETE FROM rate_hits WHERE counter = @Counter AND hit <= @oldest;
            """,
            response.Refused is null ? hits : []);
        return response;
    }

    private sealed record AgentRate(Resource<PolicySpec> Policy, RateSpec Spec, string Counter)
    {
        public long WindowMs => (long)Durations.Parse(Spec.Window)!.Value.TotalMilliseconds;

        public RateExcess Excess(long waitMs) => new()
        {
            Policy = Policy.Meta.Name,
            Rate = Spec.Name,
            Message = $"Rate '{Spec.Name}' of {Policy.Kind} '{Policy.Meta.Name}' allows {Spec.Requests} requests in {Spec.Window}.",
            RetryAfterMs = waitMs,
        };
    }
}
