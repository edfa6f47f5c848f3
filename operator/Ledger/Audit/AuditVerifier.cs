using System.Text;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>What verification found.</summary>
/// <param name="First">The first record that retention has kept.</param>
/// <param name="Last">The last record that was read.</param>
/// <param name="SignedUpTo">Records after this one are covered by no checkpoint yet.</param>
/// <param name="Fault">The first thing that is wrong, or null.</param>
public sealed record Verification(long First, long Last, long SignedUpTo, string? Fault);

/// <summary>Recomputes the chain, and holds it against the checkpoints.</summary>
internal static class AuditVerifier
{
    /// <param name="source">The ledger.</param>
    /// <param name="key">The public key.</param>
    /// <param name="outside">Checkpoints that were kept elsewhere. Only these show a tail that was cut along with its checkpoints.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    public static async Task<Verification> VerifyAsync(
        IAuditSource source,
        SigningKey key,
        IEnumerable<string> outside,
        CancellationToken cancellationToken)
    {
        var checkpoints = new List<Checkpoint>();
        foreach (var token in (await source.CheckpointsAsync(cancellationToken)).Concat(outside))
        {
            if (await Checkpoint.ReadAsync(token, key) is not { } checkpoint)
            {
                return new Verification(0, 0, 0, "A checkpoint is not signed by this key: it was edited, or the key is the wrong one.");
            }

            checkpoints.Add(checkpoint);
        }

        var start = checkpoints.Where(checkpoint => checkpoint.Pruned).MaxBy(checkpoint => checkpoint.Seq) ?? new Checkpoint(0, "");
        var signed = checkpoints.ToLookup(checkpoint => checkpoint.Seq, checkpoint => checkpoint.Hash);
        var signedUpTo = checkpoints.Select(checkpoint => checkpoint.Seq).DefaultIfEmpty().Max();

        var previous = start;
        await foreach (var record in source.AllAfterAsync(start.Seq, cancellationToken))
        {
            if (FaultIn(record, previous, signed[record.Seq]) is { } fault)
            {
                return new Verification(start.Seq + 1, previous.Seq, signedUpTo, fault);
            }

            previous = new Checkpoint(record.Seq, record.Hash);
        }

        var cut = $"The trail ends at record {previous.Seq}, but a checkpoint was signed at record {signedUpTo}. Its tail has been cut.";
        return new Verification(start.Seq + 1, previous.Seq, signedUpTo, previous.Seq < signedUpTo ? cut : null);
    }

    private static string? FaultIn(StoredRecord record, Checkpoint previous, IEnumerable<string> signedHashes)
    {
        if (record.Seq != previous.Seq + 1)
        {
            return $"Record {previous.Seq + 1} has been removed. The next one is {record.Seq}.";
        }

        // The columns are compared too, since editing one would hide the record from queries.
        var parsed = AuditRecord.Parse(Encoding.UTF8.GetBytes(record.Body));
        if (parsed is null || parsed.Link(record.Seq, previous.Hash, record.Body) != record)
        {
            return $"Record {record.Seq} has been edited or moved.";
        }

        return signedHashes.All(hash => hash == record.Hash)
            ? null
            : $"The chain has been rewritten at or before record {record.Seq}: it differs from the checkpoint that was signed there.";
    }
}
