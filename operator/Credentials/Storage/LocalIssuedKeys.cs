using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Xds;

namespace Rein.Operator.Credentials.Storage;

/// <summary>Keeps fetched values in the catalog alone. Standalone there is no other replica, and no sidecar outlives the process.</summary>
internal sealed class LocalIssuedKeys(Distributor distributor) : IIssuedKeyStore
{
    public Task SaveAsync(ObjectKey credential, IssuedKey issued, CancellationToken cancellationToken) => Change(credential, _ => issued);

    public Task RemoveAsync(ObjectKey credential, CancellationToken cancellationToken) => Change(credential, _ => null);

    public Task MarkRejectedAsync(ObjectKey credential, string digest, CancellationToken cancellationToken) =>
        Change(credential, issued => issued is null ? null : issued with { Rejected = digest });

    private Task Change(ObjectKey credential, Func<IssuedKey?, IssuedKey?> change)
    {
        distributor.Update(
            catalog => catalog.WithIssued(credential, change(catalog.Issued.GetValueOrDefault(credential))),
            ChangeScope.OfNamespace(credential.Namespace));
        return Task.CompletedTask;
    }
}
