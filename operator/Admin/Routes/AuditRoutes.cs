using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Admin.Routes;

/// <summary>The chain exactly as it is stored, for a client to verify. It runs through every namespace, so reading it takes rights in all.</summary>
internal static class AuditRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("audit/records", RecordsAsync).WithSummary("Gives the next links of the chain after a seq, and none at its end.");
        api.MapGet("audit/checkpoints", CheckpointsAsync).WithSummary("Gives the signed checkpoints, oldest first, and the public key.");
    }

    private static async Task<Page<StoredRecord>> RecordsAsync([AsParameters] AdminRequest request, EventQueries events, long? after)
    {
        await request.AuthorizeEverywhereAsync(Right.ReadRecords);
        return new Page<StoredRecord>(await events.RecordsAfterAsync(after ?? 0, request.Aborted));
    }

    private static async Task<CheckpointsView> CheckpointsAsync([AsParameters] AdminRequest request, EventQueries events, SigningKey key)
    {
        await request.AuthorizeEverywhereAsync(Right.ReadRecords);
        return new CheckpointsView(await events.CheckpointsAsync(request.Aborted), key.PublicPem);
    }
}

public sealed record CheckpointsView(IReadOnlyList<string> Items, string PublicKey);
