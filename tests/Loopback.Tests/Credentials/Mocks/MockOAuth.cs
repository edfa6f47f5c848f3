using System.Buffers.Text;
using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Rein.Loopback.Tests.Credentials.Mocks;

/// <summary>An authorization server at /auth, and an MCP server at /mcp. Refresh tokens rotate, and a reused one ends the grant.</summary>
internal sealed class MockOAuth(TimeProvider time)
{
    public const string ClientId = "agent client";
    public const string ClientSecret = $"root-{Providers.Marker}+client:secret";
    public const string FirstRefreshToken = $"root-{Providers.Marker}-refresh-0";

    private const string PublicClient = "registered-client";

    private readonly ConcurrentDictionary<string, Dictionary<string, string>> _codes = new();
    private readonly Lock _lock = new();
    private string? _refreshToken = FirstRefreshToken;
    private string? _redirectUri;

    /// <summary>Each access token that has been issued, with its request.</summary>
    public ConcurrentQueue<(string Token, DateTimeOffset At, Dictionary<string, string> Form)> Issued { get; } = [];

    public int Lifetime { get; set; } = 60;

    public bool GivesRefreshTokens { get; set; } = true;

    /// <summary>Whether its redirect says who it is from.</summary>
    public bool NamesItself { get; set; } = true;

    /// <summary>Awaited before each answer of the token endpoint.</summary>
    public Func<Task> BeforeAnswer { get; set; } = () => Task.CompletedTask;

    /// <summary>Edits a metadata document before it is served.</summary>
    public Action<JsonObject> EditMetadata { get; set; } = _ => { };

    public static string Token(int number) => $"access-{Providers.Marker}-{number}";

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/mcp", (HttpRequest request) =>
        {
            var metadata = $"{Origin(request)}/.well-known/oauth-protected-resource/mcp";
            request.HttpContext.Response.Headers.WWWAuthenticate = $"Bearer resource_metadata=\"{metadata}\", scope=\"files:read\"";
            return Results.Unauthorized();
        });
        routes.MapGet("/.well-known/oauth-protected-resource/mcp", (HttpRequest request) => Edited(new JsonObject
        {
            ["resource"] = $"{Origin(request)}/mcp",
            ["authorization_servers"] = new JsonArray($"{Origin(request)}/auth"),
        }));
        routes.MapGet("/.well-known/oauth-authorization-server/auth", (HttpRequest request) => Edited(new JsonObject
        {
            ["issuer"] = $"{Origin(request)}/auth",
            ["authorization_endpoint"] = $"{Origin(request)}/auth/authorize",
            ["token_endpoint"] = $"{Origin(request)}/auth/token",
            ["registration_endpoint"] = $"{Origin(request)}/auth/register",
            ["code_challenge_methods_supported"] = new JsonArray("S256"),
        }));
        routes.MapPost("/auth/register", (JsonObject client) =>
        {
            _redirectUri = (string?)client["redirect_uris"]![0];
            return Results.Json(new { client_id = PublicClient, token_endpoint_auth_method = "none" }, statusCode: 201);
        });
        routes.MapGet("/auth/authorize", Authorize);
        routes.MapPost("/auth/token", TokenAsync);
    }

    private static string Origin(HttpRequest request) => $"http://{request.Host}";

    private static IResult Error(string code) => Results.Json(new { error = code }, statusCode: code == "invalid_client" ? 401 : 400);

    /// <summary>RFC 6749 form-encodes both halves of Basic, and forbids using two methods at once.</summary>
    private static bool IsKnownClient(HttpRequest request, Dictionary<string, string> form)
    {
        if (request.Headers.Authorization.ToString().Split(' ') is not ["Basic", var basic])
        {
            var client = (form.GetValueOrDefault("client_id"), form.GetValueOrDefault("client_secret"));
            return client is (ClientId, ClientSecret) or (PublicClient, null);
        }

        var halves = Encoding.UTF8.GetString(Convert.FromBase64String(basic)).Split(':').Select(WebUtility.UrlDecode);
        return halves.SequenceEqual([ClientId, ClientSecret]) && !form.ContainsKey("client_secret");
    }

    private JsonObject Edited(JsonObject metadata)
    {
        EditMetadata(metadata);
        return metadata;
    }

    /// <summary>The user consents at once.</summary>
    private IResult Authorize(HttpRequest request)
    {
        var query = request.Query.ToDictionary(each => each.Key, each => each.Value.ToString());
        var isRegistered = query["client_id"] == ClientId || (query["client_id"], query["redirect_uri"]) == (PublicClient, _redirectUri);
        if (!isRegistered || (query["response_type"], query["code_challenge_method"]) != ("code", "S256"))
        {
            return Error("invalid_request");
        }

        var code = Guid.NewGuid().ToString();
        _codes[code] = query;
        var issuer = NamesItself ? $"&iss={Uri.EscapeDataString($"{Origin(request)}/auth")}" : "";
        return Results.Redirect($"{query["redirect_uri"]}?code={code}&state={query["state"]}{issuer}");
    }

    private async Task<IResult> TokenAsync(HttpRequest request)
    {
        var form = (await request.ReadFormAsync()).ToDictionary(each => each.Key, each => each.Value.ToString());
        await BeforeAnswer();
        lock (_lock)
        {
            if (!IsKnownClient(request, form) || !IsGranted(form))
            {
                return Error(IsKnownClient(request, form) ? "invalid_grant" : "invalid_client");
            }

            var token = Token(Issued.Count + 1);
            var answer = new JsonObject { ["access_token"] = token, ["token_type"] = "Bearer", ["expires_in"] = Lifetime };
            if (GivesRefreshTokens && form["grant_type"] is "refresh_token" or "authorization_code")
            {
                answer["refresh_token"] = _refreshToken = $"root-{Providers.Marker}-refresh-{Issued.Count + 1}";
            }

            Issued.Enqueue((token, time.GetUtcNow(), form));
            return Results.Json(answer);
        }
    }

    private bool IsGranted(Dictionary<string, string> form)
    {
        switch (form["grant_type"])
        {
            case "authorization_code":
                var challenge = Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(form["code_verifier"])));
                return _codes.TryRemove(form["code"], out var asked)
                    && form["code_verifier"].Length is >= 43 and <= 128
                    && (asked["code_challenge"], asked["redirect_uri"]) == (challenge, form["redirect_uri"])
                    && asked.GetValueOrDefault("resource") == form.GetValueOrDefault("resource")
                    && form.TryAdd("scope", asked.GetValueOrDefault("scope", ""));

            case "refresh_token":
                _refreshToken = form["refresh_token"] == _refreshToken ? _refreshToken : null;
                return _refreshToken is not null;

            case "urn:ietf:params:oauth:grant-type:token-exchange":
                return form["subject_token"].StartsWith("user-", StringComparison.Ordinal)
                    && form["subject_token_type"].StartsWith("urn:ietf:params:oauth:token-type:", StringComparison.Ordinal)
                    && form.ContainsKey("actor_token") == form.ContainsKey("actor_token_type");

            default:
                return form["grant_type"] == "client_credentials";
        }
    }
}
