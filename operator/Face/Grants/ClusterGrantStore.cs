using System.Net;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using k8s;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Validation;

namespace Rein.Operator.Face.Grants;

/// <summary>Grants in one namespace, written with the user's own rights.</summary>
public sealed class ClusterGrantStore(KubernetesClientConfiguration cluster, string ns) : IGrantStore
{
    private static readonly ResourceKind Kind = ResourceKind.Credential;

    private readonly KubeApi _api = new(cluster);

    public string Place => $"namespace '{ns}' of context '{cluster.CurrentContext ?? cluster.Host}'";

    /// <summary>Each grant gets a new Secret, so that updating the Credential switches token and hosts together.</summary>
    public string NewSecretName(string grant) => $"{SecretPrefix(grant)}{RandomNumberGenerator.GetHexString(6, lowercase: true)}";

    public Task CheckAsync(Grant grant) => AskAsync(async () =>
    {
        await FindAsync(grant.Name);

        // Under another name, because a Credential that works may not be pointed at a Secret that does not exist yet.
        var trial = grant.ToCredential();
        trial["metadata"]!["name"] = grant.SecretName;
        await _api.CreateAsync($"{Kind.PathIn(ns)}?dryRun=All", trial, CancellationToken.None);
        return await _api.CreateAsync($"{SecretData.PathIn(ns)}?dryRun=All", grant.ToSecret(), CancellationToken.None);
    });

    public Task SaveAsync(Grant grant) => AskAsync(async () =>
    {
        var replaced = await FindAsync(grant.Name);
        await _api.CreateAsync(SecretData.PathIn(ns), grant.ToSecret(), CancellationToken.None);
        try
        {
            await WriteCredentialAsync(grant, exists: replaced is not null);
        }
        catch (HttpRequestException error) when (error.StatusCode < HttpStatusCode.InternalServerError)
        {
            await _api.DeleteAsync($"{SecretData.PathIn(ns)}/{grant.SecretName}", CancellationToken.None);
            throw;
        }

        await DeleteSecretsAsync(replaced);
        return grant;
    });

    public Task<IReadOnlyList<GrantSummary>> ListAsync() => AskAsync<IReadOnlyList<GrantSummary>>(async () =>
    {
        var list = await _api.GetAsync($"{Kind.PathIn(ns)}?labelSelector={Uri.EscapeDataString(Grant.Label)}", CancellationToken.None);
        return [.. list["items"]!.AsArray().Select(item => GrantSummary.Of(Read(item!)))];
    });

    public Task<bool> RevokeAsync(string name) => AskAsync(async () =>
    {
        if (await FindAsync(name) is not { } credential)
        {
            return false;
        }

        await DeleteSecretsAsync(credential);
        await _api.DeleteAsync(Kind.PathOf(credential.Key), CancellationToken.None);
        return true;
    });

    public void Dispose() => _api.Dispose();

    private static string SecretPrefix(string grant) => $"{grant}-grant-";

    private static Resource<CredentialSpec> Read(JsonNode json) => (Resource<CredentialSpec>)ResourceReader.Read(Kind, json, RunMode.Cluster);

    private async Task<T> AskAsync<T>(Func<Task<T>> ask)
    {
        try
        {
            return await ask();
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            var isElsewhere = KubeApi.StatusOf(error) is null or HttpStatusCode.NotFound;
            var advice = isElsewhere ? " Is Rein installed there? For rein run and rein serve, add --standalone." : "";
            throw new UserException($"In {Place}: {error.Message.ReplaceLineEndings(" ").TrimEnd('.')}.{advice}");
        }
    }

    private async Task<Resource<CredentialSpec>?> FindAsync(string name)
    {
        var credential = await _api.FindAsync(Kind.PathOf(new ObjectKey(ns, name)), CancellationToken.None) is { } json ? Read(json) : null;
        return credential is null || credential.Meta.Labels.ContainsKey(Grant.Label)
            ? credential
            : throw new UserException($"Credential '{name}' in {Place} was not made by rein grant. Choose another name, or change it with kubectl.");
    }

    /// <summary>The spec is replaced whole. The old object's version is left out of it, since status writes change that at any time.</summary>
    private Task<JsonNode> WriteCredentialAsync(Grant grant, bool exists)
    {
        var credential = grant.ToCredential();
        if (!exists)
        {
            return _api.CreateAsync(Kind.PathIn(ns), credential, CancellationToken.None);
        }

        var patch = new JsonArray(new JsonObject { ["op"] = "replace", ["path"] = "/spec", ["value"] = credential["spec"]!.DeepClone() });
        return _api.PatchAsync(Kind.PathOf(new ObjectKey(ns, grant.Name)), patch, CancellationToken.None);
    }

    /// <summary>Only those that rein grant made, in case somebody has pointed the Credential at a Secret of their own.</summary>
    private async Task DeleteSecretsAsync(Resource<CredentialSpec>? credential)
    {
        var names = credential?.Spec.Source.Inputs().Select(input => input.Source.SecretKeyRef?.Name).OfType<string>().Distinct() ?? [];
        foreach (var name in names.Where(name => name.StartsWith(SecretPrefix(credential!.Meta.Name), StringComparison.Ordinal)))
        {
            await _api.DeleteAsync($"{SecretData.PathIn(ns)}/{Uri.EscapeDataString(name)}", CancellationToken.None);
        }
    }
}
