using System.Globalization;
using System.Net.Http.Json;
using System.Security.Cryptography;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Sources;

/// <summary>Installation tokens of a GitHub App. Octokit's call for them cannot narrow a token, so this makes the one request itself.</summary>
internal static class GitHubAppSource
{
    /// <summary>GitHub refuses a JWT that is issued in its future, or that ends more than ten minutes from now.</summary>
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan JwtLifetime = TimeSpan.FromMinutes(5);

    public static async Task<Fetched> FetchAsync(GitHubAppSpec spec, Fetch fetch)
    {
        var jwt = SignJwt(spec.AppId, (await fetch.ReadAsync(spec.PrivateKey))!, fetch.Started);
        var url = $"{spec.ApiUrl.TrimEnd('/')}/app/installations/{spec.InstallationId}/access_tokens";
        using var request = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Headers = { { "Authorization", $"Bearer {jwt}" }, { "Accept", "application/vnd.github+json" } },
            Content = JsonContent.Create(new { spec.Repositories, spec.Permissions }, options: ResourceJson.Options),
        };

        var (status, body) = await fetch.SendAsync(request);
        return status switch
        {
            201 => new Fetched((string)body["token"]!, (DateTimeOffset)body["expires_at"]!),
            401 => throw new FetchException("GitHub answered 401. Check appId and privateKey, and this machine's clock."),
            404 => throw new FetchException("GitHub answered 404. The App has no such installation.") { IsWithdrawn = true },
            422 => throw new FetchException("GitHub answered 422. The installation lacks one of the repositories or permissions."),
            _ => throw new FetchException($"GitHub answered {status} and gave no token."),
        };
    }

    private static string SignJwt(int appId, string pem, DateTimeOffset now)
    {
        using var rsa = RSA.Create();
        try
        {
            rsa.ImportFromPem(pem);
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            throw new FetchException("privateKey is not an RSA key in PEM. Use the .pem file that GitHub generated.");
        }

        // The default factory caches a signer, which would outlive this key.
        var key = new RsaSecurityKey(rsa) { CryptoProviderFactory = new CryptoProviderFactory { CacheSignatureProviders = false } };
        return new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(new SecurityTokenDescriptor
        {
            Issuer = appId.ToString(CultureInfo.InvariantCulture),
            IssuedAt = (now - ClockSkew).UtcDateTime,
            Expires = (now + JwtLifetime).UtcDateTime,
            SigningCredentials = new SigningCredentials(key, SecurityAlgorithms.RsaSha256),
        });
    }
}
