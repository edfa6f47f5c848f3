using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rein.Common;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants.OAuth;

/// <summary>Finds a resource's authorization server: by RFC 9728 which it is, and then by RFC 8414 where its endpoints are.</summary>
internal sealed partial class Discovery(HttpClient http, Uri resource)
{
    private const string OfflineAccess = "offline_access";
    private const string UseFlags = "Give its endpoints with --auth-url and --token-url.";

    private string Origin => resource.GetLeftPart(UriPartial.Authority);

    public async Task<AuthorizationServer> FindAsync()
    {
        var challenge = await ChallengeAsync();
        var described = await DescribeResourceAsync(challenge.GetValueOrDefault("resource_metadata"));

        // A server from before RFC 9728 is its own authorization server.
        var issuer = Texts(described?["authorization_servers"]) is [var first, ..] ? first : Origin;
        var server = await DescribeServerAsync(issuer);

        var scopes = challenge.GetValueOrDefault("scope")?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            ?? Texts(described?["scopes_supported"]);
        var needsOfflineScope = scopes.Length > 0 && Texts(server["scopes_supported"]).Contains(OfflineAccess);
        return new AuthorizationServer(Safe(server["authorization_endpoint"]?.ToString()), Safe(server["token_endpoint"]?.ToString()))
        {
            Issuer = server["issuer"]!.ToString(),
            NamesItself = server["authorization_response_iss_parameter_supported"]?.ToString() == "true",
            RegistrationUrl = server["registration_endpoint"] is { } registration ? Safe(registration.ToString()) : null,
            Resource = described?["resource"]?.ToString() ?? resource.OriginalString,
            Scopes = needsOfflineScope ? [.. scopes.Union([OfflineAccess])] : scopes,
            AuthMethods = Texts(server["token_endpoint_auth_methods_supported"]),
        };
    }

    private static string[] Texts(JsonNode? list) => [.. (list as JsonArray ?? []).OfType<JsonValue>().Select(item => item.ToString())];

    /// <summary>The well-known part goes between the host and the path.</summary>
    private static string WellKnown(Uri url, string name) =>
        $"{url.GetLeftPart(UriPartial.Authority)}/.well-known/{name}{url.AbsolutePath.TrimEnd('/')}";

    /// <summary>The parameters with which the resource answers a call that has no token.</summary>
    private async Task<Dictionary<string, string>> ChallengeAsync()
    {
        using var ping = new HttpRequestMessage(HttpMethod.Post, resource)
        {
            Headers = { { "Accept", "application/json, text/event-stream" } },
            Content = new StringContent("""{"jsonrpc":"2.0","id":1,"method":"ping"}""", Encoding.UTF8, "application/json"),
        };
        using var response = await http.SendAsync(ping);
        var header = response.Headers.NonValidated.TryGetValues("WWW-Authenticate", out var values) ? values.ToString() : "";
        return Parameter().Matches(header)
            .DistinctBy(match => match.Groups["name"].Value)
            .ToDictionary(match => match.Groups["name"].Value, match => match.Groups["value"].Value);
    }

    private async Task<JsonObject?> DescribeResourceAsync(string? advertised)
    {
        const string Name = "oauth-protected-resource";
        var described = await FirstAsync(advertised is null ? [WellKnown(resource, Name), WellKnown(new Uri(Origin), Name)] : [advertised]);

        // Otherwise a server could have us fetch a token for another service, and then be sent that token.
        var claimed = described?["resource"]?.ToString();
        var covers = Uri.TryCreate(claimed, UriKind.Absolute, out var url)
            && url.GetLeftPart(UriPartial.Authority) == Origin
            && $"{resource.AbsolutePath}/".StartsWith($"{url.AbsolutePath.TrimEnd('/')}/", StringComparison.Ordinal);
        return described is null || covers ? described : throw new UserException($"The metadata of {resource} is for another resource, '{claimed}'.");
    }

    private async Task<JsonObject> DescribeServerAsync(string issuer)
    {
        var url = Safe(issuer);
        string[] places =
        [
            WellKnown(url, "oauth-authorization-server"),
            WellKnown(url, "openid-configuration"),
            $"{issuer.TrimEnd('/')}/.well-known/openid-configuration",
        ];
        var server = await FirstAsync(places) ?? throw new UserException($"{issuer} publishes no authorization server metadata. {UseFlags}");

        if (server["issuer"]?.ToString().TrimEnd('/') != issuer.TrimEnd('/'))
        {
            throw new UserException($"The metadata of {issuer} is for another issuer, '{server["issuer"]}'. {UseFlags}");
        }

        return Texts(server["code_challenge_methods_supported"]) is [_, ..] methods && !methods.Contains("S256")
            ? throw new UserException($"{issuer} does not support PKCE with S256, without which a stolen code could be redeemed.")
            : server;
    }

    private async Task<JsonObject?> FirstAsync(IEnumerable<string> urls)
    {
        foreach (var url in urls.Distinct())
        {
            using var response = await http.GetAsync(Safe(url));
            if (response.IsSuccessStatusCode && OAuthClient.ParseMetadata(await response.Content.ReadAsStringAsync()) is { } document)
            {
                return document;
            }
        }

        return null;
    }

    /// <summary>An address that a server names is called, and opened in a browser. Only a local server may name a plain one.</summary>
    private Uri Safe(string? text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
        && (url.Scheme == "https" || (url.Scheme == "http" && url.IsLoopback && resource.IsLoopback))
            ? url
            : throw new UserException($"Discovery for {resource} led to '{text}', which is not an https URL. {UseFlags}");

    [GeneratedRegex("""(?<name>\w+)=("(?<value>[^"]*)"|(?<value>[^\s,]+))""")]
    private static partial Regex Parameter();
}
