using Rein.Cli.Targets;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Cli.Audit;

/// <summary>The chain by way of the admin API. It is still verified here, so the operator's word is not taken for it.</summary>
internal sealed class RemoteTrail(Target target) : IAuditSource
{
    public async Task<string> PublicKeyAsync() => (await target.GetAsync<CheckpointsView>("audit/checkpoints")).PublicKey;

    public async Task<IReadOnlyList<string>> CheckpointsAsync(CancellationToken cancellationToken) =>
        (await target.GetAsync<CheckpointsView>("audit/checkpoints")).Items;

    public async Task<IReadOnlyList<StoredRecord>> RecordsAfterAsync(long seq, CancellationToken cancellationToken) =>
        (await target.GetAsync<Page<StoredRecord>>("audit/records", ("after", seq))).Items;
}
