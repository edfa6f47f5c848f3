using System.Text.RegularExpressions;
using Rein.Common.Aws;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Checks the fields of a source that the operator calls over the network.</summary>
/// <param name="path">The source's own field, such as <c>spec.source.vault</c>.</param>
/// <param name="problems">Where to report.</param>
internal sealed partial class RemoteSourceValidator(string path, ProblemList problems)
{
    private static readonly string[] GitHubLevels = ["read", "write", "admin"];

    public void Check(IRemoteSource source)
    {
        switch (source)
        {
            case TokenClientSpec client:
                CheckTokenClient(client);
                break;

            case GitHubAppSpec app:
                CheckGitHubApp(app);
                break;

            case AwsSpec aws:
                CheckAws(aws);
                break;

            case GcpSpec gcp:
                CheckGcp(gcp);
                break;

            case AzureSpec azure:
                CheckAzure(azure);
                break;
            case VaultSpec vault:
                CheckVault(vault);
                break;
        }

        foreach (var (field, url) in source.Endpoints().Where(endpoint => endpoint.Field != "region"))
        {
            CheckUrl(field, url);
        }
    }

    /// <summary>Segments that cannot lead out of the path that they are put in.</summary>
    private static bool IsPlainPath(string text) => text.Trim('/').Split('/').All(segment => segment is not ("" or "." or ".."));

    private void CheckTokenClient(TokenClientSpec client)
    {
        Need(client is not OAuthSpec { ClientSecret: null, RefreshToken: null }, "clientSecret, or a refreshToken");
        Need(!string.IsNullOrEmpty(client.ClientId) || client is TokenExchangeSpec { ClientSecret: null }, "clientId");
        Expect(client is not OAuthSpec { RefreshToken: { } token } || token.IsStored(), "refreshToken", "must be a Secret, a variable or a file.");
    }

    private void CheckGitHubApp(GitHubAppSpec app)
    {
        Need(app is { AppId: > 0, InstallationId: > 0, PrivateKey: not null }, "appId, installationId and privateKey");

        // GitHub takes an empty list to mean everything, which is the opposite of what it looks like.
        Expect(app.Repositories is not [], "repositories", "is empty. Name some, or leave it out for all of the installation's.");
        Expect(app.Permissions is not { Count: 0 }, "permissions", "is empty. Name some, or leave it out for all of the installation's.");
        foreach (var (index, name) in (app.Repositories ?? []).Index())
        {
            Expect(name.Length > 0 && !name.Contains('/'), $"repositories[{index}]", $"'{name}' must be a repository's name without its owner.");
        }

        foreach (var (name, level) in app.Permissions ?? new Dictionary<string, string>())
        {
            Expect(GitHubLevels.Contains(level), $"permissions.{name}", $"'{level}' is not a level. {Advice.Choose(level, GitHubLevels)}");
        }
    }

    private void CheckAws(AwsSpec aws)
    {
        var hasAccessKey = aws is { AccessKeyId: not null, SecretAccessKey: not null, WebIdentityToken: null };
        var hasWebIdentity = aws is { WebIdentityToken: not null, RoleArn: not null, AccessKeyId: null, SecretAccessKey: null };
        Need(hasAccessKey || hasWebIdentity, "accessKeyId and secretAccessKey, or else webIdentityToken and roleArn, as its own login");
        Need(aws.Region.Length > 0, "a region");
        Expect(aws.Region.Length == 0 || AwsSigner.IsScopeName(aws.Region), "region", $"'{aws.Region}' is not a region, such as eu-west-1.");
        Expect(aws.SecretId is null || aws.Parameter is null, "parameter", "cannot be used together with secretId. Keep one of them.");
        Expect(aws.Field is null || !aws.GivesKeys(), "field", "needs a secretId or a parameter to be taken from.");
        if (hasAccessKey && aws is { RoleArn: null, SessionToken: null } && aws.GivesKeys())
        {
            problems.Warning(path, "sends the access key itself to the sidecar. With a roleArn, only temporary keys go there.");
        }
    }

    private void CheckGcp(GcpSpec gcp)
    {
        var isFederated = gcp is { FederatedToken: not null, Provider: not null, ServiceAccountKey: null };
        var hasKey = gcp is { ServiceAccountKey: not null, FederatedToken: null, ServiceAccount: null };
        Need(hasKey || isFederated, "serviceAccountKey as its own login, or else federatedToken and provider");
        Expect(gcp.Provider is null || GcpProviderName().IsMatch(gcp.Provider), "provider", "must be projects/NUMBER/locations/…/providers/NAME.");
        Expect(gcp.ServiceAccount is null || Email().IsMatch(gcp.ServiceAccount), "serviceAccount", "must be an email address.");
        Expect(gcp.Secret is null || GcpSecretName().IsMatch(gcp.Secret), "secret", $"'{gcp.Secret}' must be projects/PROJECT/secrets/NAME.");
        Expect(gcp.Field is null || gcp.Secret is not null, "field", "needs a secret to be taken from.");
    }

    private void CheckAzure(AzureSpec azure)
    {
        Need(azure is { TenantId.Length: > 0, ClientId.Length: > 0 }, "tenantId and clientId");
        Need(azure.Inputs().Count(input => input.Source is not null) == 1, "exactly one of federatedToken and clientSecret");
        Need(azure.Vault is null == azure.Secret is null, "both vault and secret, or neither");
        Expect(AzureName().IsMatch(azure.TenantId), "tenantId", "must be an ID or a domain name.");
        Expect(AzureName().IsMatch(azure.Secret ?? ""), "secret", "must be letters, digits and '-'.");
        Expect(azure.Field is null || azure.Secret is not null, "field", "needs a secret to be taken from.");
        Expect(azure.Endpoints().All(each => each.Url.StartsWith("https://", StringComparison.Ordinal)), "authority", "and vault must be https.");
    }

    private void CheckVault(VaultSpec vault)
    {
        Need(vault is { Path.Length: > 0, Field.Length: > 0 }, "path and field");
        Need(vault.Inputs().Count(input => input.Source is not null) == 1, "exactly one of token, secretId and jwt");
        Need(vault is { SecretId: null, Jwt: null } or { Role.Length: > 0 }, "the role to log in as");
        Expect(vault.Path.Length == 0 || IsPlainPath(vault.Path), "path", $"'{vault.Path}' is not a path such as secret/data/openai.");
        Expect(IsPlainPath(vault.AuthMount ?? "default"), "authMount", $"'{vault.AuthMount}' is not a path such as kubernetes.");
        Expect(CommonChecks.IsHeaderText(vault.Namespace ?? ""), "namespace", "must be printable ASCII with no line break.");
    }

    private void CheckUrl(string field, string text)
    {
        if (text.Length == 0)
        {
            Need(false, field);
        }
        else if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url is not { Scheme: "https" or "http", UserInfo: "", Fragment: "" })
        {
            problems.Error($"{path}.{field}", "must be an https or http URL, with no user name, password or fragment.");
        }
        else if (url is { Scheme: "http", IsLoopback: false })
        {
            problems.Warning($"{path}.{field}", "is http://, so secrets cross the network unencrypted. Use https:// if you can.");
        }
    }

    private void Need(bool isThere, string what)
    {
        if (!isThere)
        {
            problems.Missing(path, $"needs {what}.");
        }
    }

    private void Expect(bool holds, string field, string otherwise)
    {
        if (!holds)
        {
            problems.Error($"{path}.{field}", otherwise);
        }
    }

    [GeneratedRegex(@"\Aprojects/[^/]+(/locations/[^/]+)?/secrets/[^/]+(/versions/[^/]+)?\z")]
    private static partial Regex GcpSecretName();

    [GeneratedRegex(@"\Aprojects/\d+/locations/[\w-]+/workloadIdentityPools/[\w-]+/providers/[\w-]+\z")]
    private static partial Regex GcpProviderName();

    [GeneratedRegex(@"\A[\w.-]+@[\w.-]+\z")]
    private static partial Regex Email();

    [GeneratedRegex(@"\A([A-Za-z0-9][A-Za-z0-9.-]*)?\z")]
    private static partial Regex AzureName();
}
