using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Duende.IdentityModel.Client;
using Rein.Common;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants.OAuth;

/// <summary>One sign-in by the authorization code grant, with PKCE.</summary>
internal sealed class AuthorizationFlow(HttpClient http, AuthorizationServer server, CallbackListener callback)
{
    private const string BasicMethod = "client_secret_basic";
    private const string PostMethod = "client_secret_post";

    /// <summary>A public client is the best fit, since a secret that sits beside the refresh token protects nothing.</summary>
    private static readonly string[] PreferredMethods = ["none", BasicMethod, PostMethod];

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <summary>A client that the user has registered.</summary>
    public OAuthClient ClientFor(string clientId, string? method = null)
    {
        var usesPost = method is null ? server.AuthMethods.Contains(PostMethod) && !server.AuthMethods.Contains(BasicMethod) : method == PostMethod;
        return new OAuthClient(server.TokenUrl.AbsoluteUri, clientId, usesPost, server.Resource);
    }

    /// <summary>Registers a client by RFC 7591.</summary>
    public async Task<(OAuthClient Client, string? Secret)> RegisterAsync()
    {
        var advice = $"Register a client yourself, with the redirect URI {callback.RedirectUri}, and give --client-id and --callback-port.";
        var method = PreferredMethods.FirstOrDefault(server.AuthMethods.Contains, PreferredMethods[0]);
        using var request = new DynamicClientRegistrationRequest
        {
            Address = server.RegistrationUrl?.AbsoluteUri ?? throw new UserException($"The server does not register clients. {advice}"),
            Document = new DynamicClientRegistrationDocument
            {
                ClientName = "Rein",
                ApplicationType = "native",
                RedirectUris = [new Uri(callback.RedirectUri)],
                GrantTypes = ["authorization_code", "refresh_token"],
                ResponseTypes = ["code"],
                TokenEndpointAuthenticationMethod = method,
            },
        };

        var response = await http.RegisterClientAsync(request);
        var secret = response.ClientSecret is "" ? null : response.ClientSecret;
        return response is { IsError: false, ClientId: { Length: > 0 } clientId }
            ? (ClientFor(clientId, response.TryGet("token_endpoint_auth_method") ?? method), secret)
            : throw new UserException($"The server did not register a client ({response.Error}). {advice}");
    }

    /// <param name="client">The client to sign in to.</param>
    /// <param name="clientSecret">Its secret, if it has one.</param>
    /// <param name="visit">Takes the user to an address.</param>
    public async Task<TokenResponse> SignInAsync(OAuthClient client, string? clientSecret, Action<string> visit)
    {
        var verifier = Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));
        var resource = new Parameters();
        resource.AddOptional("resource", server.Resource);
        visit(new RequestUrl(server.AuthorizationUrl.AbsoluteUri).CreateAuthorizeUrl(
            client.ClientId,
            responseType: "code",
            scope: string.Join(' ', server.Scopes),
            redirectUri: callback.RedirectUri,
            state: callback.State,
            codeChallenge: Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(verifier))),
            codeChallengeMethod: "S256",
            extra: resource));

        var parameters = new Dictionary<string, string?>
        {
            ["code"] = await ReceiveCodeAsync(),
            ["code_verifier"] = verifier,
            ["redirect_uri"] = callback.RedirectUri,
        };
        return await client.RedeemAsync(http, clientSecret, parameters);
    }

    private async Task<string> ReceiveCodeAsync()
    {
        if (await Task.WhenAny(callback.Answer, Task.Delay(Patience)) != callback.Answer)
        {
            throw new UserException($"Nobody signed in within {Patience.TotalMinutes:0} minutes.");
        }

        // By RFC 9207. A code from one server must not be handed to another's token endpoint.
        var answer = await callback.Answer;
        if (answer.TryGetValue("iss", out var issuer) && issuer != (server.Issuer ?? issuer))
        {
            throw new UserException($"The answer came from '{issuer}', and not from {server.Issuer}.");
        }

        if (issuer is null && server.NamesItself)
        {
            throw new UserException($"The answer does not say that it came from {server.Issuer}, as that server's answers do.");
        }

        var refusal = $"{answer.GetValueOrDefault("error")} {answer.GetValueOrDefault("error_description")}".Trim();
        return answer.GetValueOrDefault("code") ?? throw new UserException($"Access was not granted: {refusal}");
    }
}
