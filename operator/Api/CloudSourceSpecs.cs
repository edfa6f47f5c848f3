using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record AwsSpec : IRemoteSource
{
    [Description("The region, such as eu-west-1.")]
    public string Region { get; init; } = "";

    [Description("The name or ARN of a secret in Secrets Manager. Not together with parameter.")]
    public string? SecretId { get; init; }

    [Description("The name of a parameter in SSM Parameter Store. A SecureString is decrypted.")]
    public string? Parameter { get; init; }

    [Description("Takes this field of a secret or parameter that is a JSON object.")]
    public string? Field { get; init; }

    [Description("The ID of the access key to log in with. The operator's own AWS identity is never used.")]
    public KeySource? AccessKeyId { get; init; }

    [Description("The secret of that access key.")]
    public KeySource? SecretAccessKey { get; init; }

    [Description("The session token, if the access key is a temporary one.")]
    public KeySource? SessionToken { get; init; }

    [Description("An OIDC token to assume roleArn with, in place of an access key.")]
    public KeySource? WebIdentityToken { get; init; }

    [Description("A role to assume first.")]
    public string? RoleArn { get; init; }

    [Description("The external ID that the role asks for.")]
    public string? ExternalId { get; init; }

    [Description("Replaces the address of every AWS service that this source calls.")]
    public string? Endpoint { get; init; }

    public bool GivesKeys() => SecretId is null && Parameter is null;

    public string UrlOf(string service) =>
        Endpoint ?? $"https://{service}.{Region}.amazonaws.com{(Region.StartsWith("cn-", StringComparison.Ordinal) ? ".cn" : "")}";

    public IEnumerable<(string Field, KeySource? Source)> Inputs() =>
        [("accessKeyId", AccessKeyId), ("secretAccessKey", SecretAccessKey), ("sessionToken", SessionToken), ("webIdentityToken", WebIdentityToken)];

    public IEnumerable<(string Field, string Url)> Endpoints()
    {
        (string Service, string? UsedFor)[] services = [("sts", RoleArn), ("secretsmanager", SecretId), ("ssm", Parameter)];
        var field = Endpoint is null ? "region" : "endpoint";
        return services.Where(each => each.UsedFor is not null).Select(each => (field, UrlOf(each.Service))).Distinct();
    }
}

internal sealed record GcpSpec : IRemoteSource
{
    [Description("A service account's JSON key. The operator's own Google identity is never used.")]
    public KeySource? ServiceAccountKey { get; init; }

    [Description("An OIDC token for workload identity federation, in place of a key. Usually a serviceAccountToken.")]
    public KeySource? FederatedToken { get; init; }

    [Description("The provider that takes that token, as projects/NUMBER/locations/global/workloadIdentityPools/POOL/providers/NAME.")]
    public string? Provider { get; init; }

    [Description("The email address of a service account for the federated identity to act as. By default it acts as itself.")]
    public string? ServiceAccount { get; init; }

    [Description("Replaces the addresses of Google's token service and of IAM Credentials, as with Private Service Connect.")]
    public string? LoginEndpoint { get; init; }

    [Description("A secret in Secret Manager, as projects/PROJECT/secrets/NAME. Add /versions/N for one that is not the latest.")]
    public string? Secret { get; init; }

    [Description("Takes this field of a secret that is a JSON object.")]
    public string? Field { get; init; }

    [Description("The access token's scopes. By default https://www.googleapis.com/auth/cloud-platform.")]
    public IReadOnlyList<string>? Scopes { get; init; }

    [Description("The address of Secret Manager. By default https://secretmanager.googleapis.com.")]
    public string Endpoint { get; init; } = "https://secretmanager.googleapis.com";

    public IEnumerable<(string Field, KeySource? Source)> Inputs() => [("serviceAccountKey", ServiceAccountKey), ("federatedToken", FederatedToken)];

    public string LoginUrlOf(string service) => LoginEndpoint?.TrimEnd('/') ?? $"https://{service}.googleapis.com";

    /// <summary>With a key, the token endpoint is named in it, and so is checked only when it is called.</summary>
    public IEnumerable<(string Field, string Url)> Endpoints()
    {
        (string Field, string Url, object? UsedFor)[] all =
        [
            ("endpoint", Endpoint, Secret), ("loginEndpoint", LoginUrlOf("sts"), FederatedToken),
            ("loginEndpoint", LoginUrlOf("iamcredentials"), ServiceAccount),
        ];
        return all.Where(each => each.UsedFor is not null).Select(each => (each.Field, each.Url)).Distinct();
    }
}

internal sealed record VaultSpec : IRemoteSource
{
    [Description("The server, such as https://vault.example.com:8200.")]
    public string Address { get; init; } = "";

    [Description("The Vault namespace, where the server has them.")]
    public string? Namespace { get; init; }

    [Description("The API path to read. For version 2 of the KV engine it has data in it, as in secret/data/openai.")]
    public string Path { get; init; } = "";

    [Description("The field that holds the key.")]
    public string Field { get; init; } = "";

    [Description("A Vault token. Set one of token, secretId and jwt.")]
    public KeySource? Token { get; init; }

    [Description("The secret ID for an AppRole login.")]
    public KeySource? SecretId { get; init; }

    [Description("The token for a Kubernetes or JWT login.")]
    public KeySource? Jwt { get; init; }

    [Description("The role ID for an AppRole login, or the role's name for a Kubernetes or JWT login.")]
    public string? Role { get; init; }

    [Description("Where the login method is mounted. By default approle for secretId, and kubernetes for jwt.")]
    public string? AuthMount { get; init; }

    public IEnumerable<(string Field, KeySource? Source)> Inputs() => [("token", Token), ("secretId", SecretId), ("jwt", Jwt)];

    public IEnumerable<(string Field, string Url)> Endpoints() => [("address", Address)];
}
