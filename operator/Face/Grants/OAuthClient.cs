using System.Text.Json.Nodes;
using Duende.IdentityModel.Client;
using Rein.Common.Hosts;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Sources;
using Rein.Operator.Settings;

namespace Rein.Operator.Face.Grants;

/// <summary>A client of an OAuth server, as the operator will later renew its tokens.</summary>
/// <param name="TokenUrl">The token endpoint.</param>
/// <param name="ClientId">The client's id.</param>
/// <param name="PostsSecret">Whether its secret goes in the form, and not in a Basic header.</param>
/// <param name="Resource">The resource that tokens are for, as in RFC 8707.</param>
public sealed record OAuthClient(string TokenUrl, string ClientId, bool PostsSecret, string? Resource)
{
    /// <summary>Connects as the operator does, and trusts these PEM roots beside the system's.</summary>
    public static HttpClient Connect(string caBundle) =>
        new(new SourceHandler(AllowedEndpoints.All,
            new Outbound(caBundle, UpstreamProxy.FromEnvironment())))
        { DefaultRequestHeaders = { { "User-Agent", "rein" } } };

    /// <summary>Null for text that is not a JSON object.</summary>
    public static JsonObject? ParseMetadata(string text) => Fetch.ParseObject(text);

    /// <summary>Whether an exception says, in words that are safe to show, why a server gave nothing.</summary>
    public static bool IsRefusal(Exception error) => error is FetchException;

    public Task<TokenResponse> RedeemAsync(HttpClient http, string? secret, Dictionary<string, string?> parameters) =>
        new TokenEndpoint(http, ToSpec(), secret).RequestAsync("authorization_code", parameters, CancellationToken.None);

    internal OAuthSpec ToSpec() =>
        new() { TokenUrl = TokenUrl, ClientId = ClientId, ClientAuth = PostsSecret ? ClientAuthentication.Post : null, Resource = Resource };
}
