using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record AzureSpec : IRemoteSource
{
    [Description("The ID of the Entra tenant.")]
    public string TenantId { get; init; } = "";

    [Description("The client ID of a managed identity or an application. The operator's own Azure identity is never used.")]
    public string ClientId { get; init; } = "";

    [Description("An OIDC token for workload identity. Usually a serviceAccountToken with the audience api://AzureADTokenExchange.")]
    public KeySource? FederatedToken { get; init; }

    [Description("The application's secret, in place of federatedToken.")]
    public KeySource? ClientSecret { get; init; }

    [Description("The access token's scope. By default https://cognitiveservices.azure.com/.default, which is Azure OpenAI's.")]
    public string? Scope { get; init; }

    [Description("A Key Vault, such as https://acme.vault.azure.net. With it, the value is a secret there and no access token.")]
    public string? Vault { get; init; }

    [Description("The name of that secret.")]
    public string? Secret { get; init; }

    [Description("Takes this field of a secret that is a JSON object.")]
    public string? Field { get; init; }

    [Description("Where to log in. By default https://login.microsoftonline.com.")]
    public string Authority { get; init; } = "https://login.microsoftonline.com";

    public IEnumerable<(string Field, KeySource? Source)> Inputs() => [("federatedToken", FederatedToken), ("clientSecret", ClientSecret)];

    public IEnumerable<(string Field, string Url)> Endpoints() =>
        Vault is null ? [("authority", Authority)] : [("authority", Authority), ("vault", Vault)];
}
