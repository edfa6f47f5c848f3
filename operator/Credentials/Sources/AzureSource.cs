using Azure;
using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Identity;
using Azure.Security.KeyVault.Secrets;
using Microsoft.Identity.Client;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Sources;

/// <summary>An Entra access token, and the secrets in Key Vault that it may read. Only the login that the Credential names is ever tried.</summary>
internal static class AzureSource
{
    private const string AzureOpenAI = "https://cognitiveservices.azure.com/.default";

    public static async Task<Fetched> FetchAsync(AzureSpec spec, Fetch fetch)
    {
        using var transport = new HttpClientTransport(fetch.Handler.CreateClient());
        var credential = await LoginAsync(spec, fetch, transport);
        try
        {
            if (spec.Vault is null)
            {
                var token = await credential.GetTokenAsync(new TokenRequestContext([spec.Scope ?? AzureOpenAI]), fetch.Deadline);
                return new Fetched(token.Token, token.ExpiresOn);
            }

            // Renewal has a backoff of its own.
            var client = new SecretClient(new Uri(spec.Vault), credential, new() { Transport = transport, Retry = { MaxRetries = 0 } });
            KeyVaultSecret secret = await client.GetSecretAsync(spec.Secret, cancellationToken: fetch.Deadline);
            return new Fetched(Fetch.Pick(secret.Value, spec.Field));
        }
        catch (RequestFailedException error) when (error.Status != 0)
        {
            // A secret that is disabled is answered with 403.
            throw new FetchException($"Key Vault answered {error.Status} for {spec.Secret}.") { IsWithdrawn = error.Status is 403 or 404 };
        }
        catch (AuthenticationFailedException error) when (error.InnerException is MsalServiceException { StatusCode: not 0 } refusal)
        {
            throw new FetchException($"Entra answered {refusal.StatusCode} to the login. Check the IDs, and the federated credential or secret.");
        }
    }

    private static async Task<TokenCredential> LoginAsync(AzureSpec spec, Fetch fetch, HttpClientTransport transport)
    {
        T Prepared<T>(T options)
            where T : TokenCredentialOptions
        {
            (options.AuthorityHost, options.Transport, options.Retry.MaxRetries) = (new Uri(spec.Authority), transport, 0);
            return options;
        }

        if (await fetch.ReadAsync(spec.FederatedToken) is { } token)
        {
            var options = Prepared(new ClientAssertionCredentialOptions { DisableInstanceDiscovery = true });
            return new ClientAssertionCredential(spec.TenantId, spec.ClientId, () => token, options);
        }

        var secret = await fetch.ReadAsync(spec.ClientSecret);
        return new ClientSecretCredential(
            spec.TenantId, spec.ClientId, secret, Prepared(new ClientSecretCredentialOptions { DisableInstanceDiscovery = true }));
    }
}
