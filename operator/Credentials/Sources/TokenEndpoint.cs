using Duende.IdentityModel.Client;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Sources;

/// <summary>An OAuth 2 token endpoint, as one client calls it.</summary>
internal sealed class TokenEndpoint(HttpMessageInvoker http, TokenClientSpec client, string? clientSecret)
{
    /// <summary>The errors of RFC 6749, 8693 and 8707. Nothing else that a server says is repeated, since it may quote what we sent.</summary>
    private static readonly Dictionary<string, string> KnownErrors = new()
    {
        ["invalid_client"] = "Check clientId, clientSecret and clientAuth.",
        ["invalid_grant"] = "The token that was presented has expired or been revoked. Grant access again.",
        ["invalid_request"] = "It lacks a parameter, or does not accept a token that was presented.",
        ["invalid_scope"] = "Check scopes.",
        ["invalid_target"] = "Check audience and resource.",
        ["unauthorized_client"] = "This client may not use this grant.",
        ["unsupported_grant_type"] = "The server does not offer this grant.",
    };

    /// <summary>Parameters that are null are left out.</summary>
    /// <exception cref="FetchException">The server gave no access token.</exception>
    public async Task<TokenResponse> RequestAsync(string grantType, Dictionary<string, string?> parameters, CancellationToken cancellationToken)
    {
        var usesBasic = clientSecret is not null && client.ClientAuth != ClientAuthentication.Post;
        using var request = new TokenRequest
        {
            Address = client.TokenUrl,
            GrantType = grantType,
            ClientId = client.ClientId ?? "",
            ClientSecret = clientSecret,
            ClientCredentialStyle = usesBasic ? ClientCredentialStyle.AuthorizationHeader : ClientCredentialStyle.PostBody,
        };
        request.Parameters.AddOptional("scope", string.Join(' ', client.Scopes ?? []));
        request.Parameters.AddOptional("audience", client.Audience);
        request.Parameters.AddOptional("resource", client.Resource);
        foreach (var (name, value) in parameters)
        {
            request.Parameters.AddOptional(name, value);
        }

        var response = await http.RequestTokenAsync(request, cancellationToken);
        cancellationToken.ThrowIfCancellationRequested();
        return response is { IsError: false, AccessToken.Length: > 0 } ? response : throw Explain(response);
    }

    private static FetchException Explain(TokenResponse response)
    {
        if (response.Exception is FetchException unreachable)
        {
            return unreachable;
        }

        var code = Fetch.ParseObject(response.Raw ?? "")?["error"]?.ToString() ?? "";
        return new FetchException(KnownErrors.TryGetValue(code, out var advice)
            ? $"the token endpoint answered {code}. {advice}"
            : $"the token endpoint answered {(int)response.HttpStatusCode} and gave no token.");
    }
}
