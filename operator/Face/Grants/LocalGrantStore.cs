using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Storage;
using Rein.Policy.Documents;

namespace Rein.Operator.Face.Grants;

/// <summary>Grants for <c>rein run</c> and <c>rein serve</c>, which notice a change within a second.</summary>
public sealed class LocalGrantStore(SealedFiles files, Action<Diagnostic> report) : IGrantStore
{
    private const string Probe = ".probe";

    private readonly GrantFiles _grants = new(files);

    public string Place => $"{files.PathOf("")} (encrypted with the key in {files.KeyLocation})";

    public string NewSecretName(string grant) => $"{grant}-grant";

    public Task CheckAsync(Grant grant)
    {
        files.Write(Probe, "");
        files.Delete(Probe);
        return Task.CompletedTask;
    }

    public Task SaveAsync(Grant grant)
    {
        var list = new JsonObject { ["apiVersion"] = "v1", ["kind"] = "List", ["items"] = new JsonArray(grant.ToSecret(), grant.ToCredential()) };
        _grants.Save(grant.Name, list.ToJsonString());
        return Task.CompletedTask;
    }

    public Task<IReadOnlyList<GrantSummary>> ListAsync()
    {
        var grants = _grants.ReadAll();
        grants.SelectMany(grant => grant.Diagnostics).ToList().ForEach(report);
        var resources = grants.SelectMany(grant => grant.Manifests).Select(manifest => manifest.Resource);
        return Task.FromResult<IReadOnlyList<GrantSummary>>([.. resources.OfType<Resource<CredentialSpec>>().Select(GrantSummary.Of)]);
    }

    public Task<bool> RevokeAsync(string name) => Task.FromResult(_grants.Delete(name));

    public void Dispose()
    {
    }
}
