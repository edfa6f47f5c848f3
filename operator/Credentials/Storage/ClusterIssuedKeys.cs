using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Xds;

namespace Rein.Operator.Credentials.Storage;

/// <summary>
/// Keeps each fetched value in a Secret that every replica watches. So replicas compile the same bytes, and one that has just
/// started serves the same key as before, even while the source is down.
/// </summary>
internal sealed class ClusterIssuedKeys : IIssuedKeyStore
{
    public const string SecretType = "reinmesh.dev/issued-key";

    private const string CredentialField = "credential";
    private const string IssuedField = "issued";
    private const string RejectedField = "rejected";

    private readonly OwnSecrets _secrets;
    private readonly Distributor _distributor;

    public ClusterIssuedKeys(OwnSecrets secrets, Informers informers, Distributor distributor)
    {
        _secrets = secrets;
        _distributor = distributor;
        informers.Add<Entry>(secrets.OfType(SecretType), (json, _) => Read(json), OnChanges);
    }

    public Task SaveAsync(ObjectKey credential, IssuedKey issued, CancellationToken cancellationToken)
    {
        var fields = new Dictionary<string, string?>
        {
            [CredentialField] = credential.ToString(),
            [IssuedField] = JsonSerializer.Serialize(issued with { Rejected = null }, ResourceJson.Options),
            [RejectedField] = issued.Rejected,
        };
        return _secrets.SaveAsync(NameOf(credential), SecretType, fields, cancellationToken);
    }

    public Task RemoveAsync(ObjectKey credential, CancellationToken cancellationToken) =>
        _secrets.DeleteAsync(NameOf(credential), cancellationToken);

    public Task MarkRejectedAsync(ObjectKey credential, string digest, CancellationToken cancellationToken) =>
        _secrets.UpdateAsync(NameOf(credential), new() { [RejectedField] = digest }, cancellationToken);

    private static string NameOf(ObjectKey credential) => $"rein-key-{KeyText.Digest(credential.Namespace, credential.Name)}";

    /// <summary>One that is damaged counts as absent, and so is written again. It must not stop the watch.</summary>
    private static Entry Read(JsonNode secret)
    {
        if (OwnSecrets.TextIn(secret, CredentialField)?.Split('/') is not [var ns, var name])
        {
            return new Entry(null, null);
        }

        try
        {
            var issued = JsonSerializer.Deserialize<IssuedKey>(OwnSecrets.TextIn(secret, IssuedField) ?? "", ResourceJson.Options);
            return new Entry(new ObjectKey(ns, name), issued is null ? null : issued with { Rejected = OwnSecrets.TextIn(secret, RejectedField) });
        }
        catch (JsonException)
        {
            return new Entry(new ObjectKey(ns, name), null);
        }
    }

    private void OnChanges(IReadOnlyList<Change<Entry>> changes)
    {
        foreach (var change in changes.Where(change => change.Before != change.After))
        {
            if ((change.After?.Credential ?? change.Before?.Credential) is { } credential)
            {
                _distributor.Update(catalog => catalog.WithIssued(credential, change.After?.Issued), ChangeScope.OfNamespace(credential.Namespace));
            }
        }
    }

    private sealed record Entry(ObjectKey? Credential, IssuedKey? Issued);
}
