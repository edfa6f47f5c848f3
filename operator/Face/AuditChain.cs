using System.Data.Common;
using System.Security.Cryptography;
using Rein.Common;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;

namespace Rein.Operator.Face;

/// <summary>An audit trail, for verifying and exporting.</summary>
/// <param name="source">Nothing that it gives is trusted.</param>
/// <param name="publicKey">Asks for the key that it is signed with, as PEM.</param>
public sealed class AuditChain(IAuditSource source, Func<Task<string>> publicKey)
{
    /// <summary>Reads the ledger in a state folder as it is, so that its Rein need not be running.</summary>
    /// <exception cref="UserException">There is none, or it cannot be read.</exception>
    public static async Task<T> InFolderAsync<T>(string directory, Func<AuditChain, Task<T>> use)
    {
        var path = Path.Combine(directory, LedgerOptions.FileName);
        if (!File.Exists(path))
        {
            throw new UserException($"There is no ledger at {path}. Name the state folder with --state.");
        }

        try
        {
            using var store = new LedgerOptions().OpenStore(directory);
            return await use(new(new EventQueries(store), () => File.ReadAllTextAsync(Path.Combine(directory, SigningKey.PublicFileName))));
        }
        catch (DbException error)
        {
            throw new UserException($"{path} cannot be read: {error.Message}");
        }
    }

    /// <param name="key">A public key as PEM. By default the trail's own.</param>
    /// <param name="outside">Checkpoints that were kept elsewhere.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    public async Task<Verification> VerifyAsync(string? key, IEnumerable<string> outside, CancellationToken cancellationToken) =>
        await AuditVerifier.VerifyAsync(source, ReadKey(key ?? await publicKey()), outside, cancellationToken);

    public async Task<string?> LatestCheckpointAsync(CancellationToken cancellationToken) =>
        await source.CheckpointsAsync(cancellationToken) is [.., var latest] ? latest : null;

    public Task WriteCsvAsync(TextWriter output, CancellationToken cancellationToken) =>
        RecordExport.WriteCsvAsync(source.AllAfterAsync(0, cancellationToken), output);

    public Task WriteJsonLinesAsync(TextWriter output, CancellationToken cancellationToken) =>
        RecordExport.WriteJsonLinesAsync(source.AllAfterAsync(0, cancellationToken), output);

    private static SigningKey ReadKey(string pem)
    {
        try
        {
            return new SigningKey(pem);
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            throw new UserException("--key: that is not a public key in PEM.");
        }
    }
}
