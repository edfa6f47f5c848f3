using System.Collections.Concurrent;
using Duende.IdentityModel;
using Duende.IdentityModel.Client;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Storage;

namespace Rein.Operator.Credentials.Sources;

/// <summary>Access tokens by the client credentials, refresh token and token exchange grants.</summary>
internal sealed class OAuthSource(IRefreshTokenStore store)
{
    /// <summary>Rotated tokens that the store has refused so far, by chain. The server has already retired their predecessors.</summary>
    private readonly ConcurrentDictionary<string, (string Replaces, string Token)> _unsaved = new();

    public static async Task<Fetched> ExchangeAsync(TokenExchangeSpec spec, string subjectToken, Fetch fetch)
    {
        var actorToken = await fetch.ReadAsync(spec.ActorToken);
        var response = await RequestAsync(spec, fetch, OidcConstants.GrantTypes.TokenExchange, new()
        {
            ["subject_token"] = subjectToken,
            ["subject_token_type"] = spec.SubjectTokenType ?? OidcConstants.TokenTypeIdentifiers.AccessToken,
            ["actor_token"] = actorToken,
            ["actor_token_type"] = actorToken is null ? null : OidcConstants.TokenTypeIdentifiers.Jwt,
        });
        return AccessTokenIn(response, fetch);
    }

    public async Task<Fetched> FetchAsync(OAuthSpec spec, Fetch fetch)
    {
        var response = await fetch.ReadAsync(spec.RefreshToken) is { } first
            ? await RefreshAsync(spec, new RefreshChain(fetch.Namespace, first, spec.RefreshToken!.SecretKeyRef), fetch)
            : await RequestAsync(spec, fetch, OidcConstants.GrantTypes.ClientCredentials, []);
        return AccessTokenIn(response, fetch);
    }

    private static Fetched AccessTokenIn(TokenResponse response, Fetch fetch) =>
        new(response.AccessToken!, response.ExpiresIn > 0 ? fetch.Started.AddSeconds(response.ExpiresIn) : null);

    private static async Task<TokenResponse> RequestAsync(TokenClientSpec spec, Fetch fetch, string grantType, Dictionary<string, string?> form)
    {
        using var http = fetch.Handler.CreateClient();
        var endpoint = new TokenEndpoint(http, spec, await fetch.ReadAsync(spec.ClientSecret));
        return await endpoint.RequestAsync(grantType, form, fetch.Deadline);
    }

    /// <summary>A server that rotates refresh tokens takes a second use of one for theft, and revokes the whole grant.</summary>
    private async Task<TokenResponse> RefreshAsync(OAuthSpec spec, RefreshChain chain, Fetch fetch)
    {
        using var turn = await store.LockAsync(chain, fetch.Deadline);
        var saved = await store.ReadAsync(chain, fetch.Deadline);
        var current = _unsaved.TryGetValue(chain.Key, out var unsaved) && unsaved.Replaces == saved ? unsaved.Token : saved ?? chain.First;

        // Saving the very first token too proves that its successor can be saved, before it is spent.
        if (current != saved)
        {
            await SaveAsync(chain, current);
        }

        var response = await RequestAsync(spec, fetch, OidcConstants.GrantTypes.RefreshToken, new() { ["refresh_token"] = current });
        if (response.RefreshToken is { Length: > 0 } next && next != current)
        {
            _unsaved[chain.Key] = (current, next);
            await SaveAsync(chain, next);
        }

        return response;
    }

    private async Task SaveAsync(RefreshChain chain, string token)
    {
        await store.SaveAsync(chain, token);
        _unsaved.TryRemove(chain.Key, out _);
    }
}
