using System.Runtime.CompilerServices;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Where <c>rein audit</c> reads the chain from. Nothing that it gives is trusted.</summary>
public interface IAuditSource
{
    /// <summary>The stored checkpoints' tokens, oldest first.</summary>
    Task<IReadOnlyList<string>> CheckpointsAsync(CancellationToken cancellationToken);

    /// <summary>The next records in order, or none at the end.</summary>
    Task<IReadOnlyList<StoredRecord>> RecordsAfterAsync(long seq, CancellationToken cancellationToken);

    async IAsyncEnumerable<StoredRecord> AllAfterAsync(long seq, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await RecordsAfterAsync(seq, cancellationToken) is [.., var last] page)
        {
            foreach (var record in page)
            {
                yield return record;
            }

            seq = last.Seq;
        }
    }
}
