using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Rein.Loopback.Tests.Credentials.Mocks;

/// <summary>Vault's namespace team: KV version 2 at secret/, version 1 at kv/, a dynamic engine at dynamic/, and two ways to log in.</summary>
internal sealed class MockVault
{
    public const string Login = $"root-{Providers.Marker}-vault";
    public const int LoginSeconds = 600;

    /// <summary>Null once it has been deleted.</summary>
    public string? Value { get; set; } = $"vault-{Providers.Marker}-1";

    /// <summary>The tokens from logins that have not been revoked.</summary>
    public ConcurrentDictionary<string, bool> Sessions { get; } = [];

    public void Map(IEndpointRouteBuilder routes)
    {
        var team = routes.MapGroup("/v1").AddEndpointFilter(async (call, next) =>
            call.HttpContext.Request.Headers["X-Vault-Namespace"] == "team" ? await next(call) : Error(403));
        team.MapPost("/auth/approle/login", (JsonObject body) => LogIn((string?)body["role_id"], (string?)body["secret_id"]));
        team.MapPost("/auth/kubernetes/login", (JsonObject body) => LogIn((string?)body["role"], (string?)body["jwt"]));
        team.MapPost("/auth/token/revoke-self", (HttpRequest request) =>
            Sessions.TryRemove(TokenOf(request), out _) ? Results.NoContent() : Error(403));
        team.MapGet("/{**path}", Read);
    }

    private static string TokenOf(HttpRequest request) => request.Headers["X-Vault-Token"].ToString();

    private static IResult Error(int status) => Results.Json(new { errors = Array.Empty<string>() }, statusCode: status);

    private IResult LogIn(string? role, string? proof)
    {
        if ((role, proof) != ("agents", Login))
        {
            return Error(400);
        }

        var token = $"root-{Providers.Marker}-{Guid.NewGuid()}";
        Sessions[token] = true;
        return Results.Json(new { auth = new { client_token = token, lease_duration = LoginSeconds } });
    }

    private IResult Read(string path, HttpRequest request) => path switch
    {
        _ when TokenOf(request) != Login && !Sessions.ContainsKey(TokenOf(request)) => Error(403),
        _ when Value is null => Error(404),
        "secret/data/app" => Results.Json(new { lease_id = "", lease_duration = 0, data = new { data = new { key = Value }, metadata = new { } } }),
        "kv/app" => Results.Json(new { lease_id = "", lease_duration = 2764800, data = new { key = Value } }),
        "identity/oidc/token/app" => Results.Json(new { lease_id = "", lease_duration = 0, data = new { key = Value, ttl = 300 } }),
        "dynamic/creds/app" => Results.Json(new { lease_id = "dynamic/creds/app/1", lease_duration = 3600, data = new { key = Value } }),
        _ => Error(404),
    };
}
