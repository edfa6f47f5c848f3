using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Credentials.Storage;

/// <summary>Where fetched values are kept. Each change comes back, at once or soon, in the catalog of every replica.</summary>
internal interface IIssuedKeyStore
{
    Task SaveAsync(ObjectKey credential, IssuedKey issued, CancellationToken cancellationToken);

    Task RemoveAsync(ObjectKey credential, CancellationToken cancellationToken);

    /// <summary>Sets <see cref="IssuedKey.Rejected"/> and nothing else, so that it cannot undo a renewal.</summary>
    Task MarkRejectedAsync(ObjectKey credential, string digest, CancellationToken cancellationToken);
}
