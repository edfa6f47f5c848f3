using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Sources;

/// <summary>Reads a secret through Vault's HTTP API, which OpenBao shares.</summary>
internal sealed class VaultSource(VaultSpec spec, Fetch fetch)
{
    public static Task<Fetched> FetchAsync(VaultSpec spec, Fetch fetch) => new VaultSource(spec, fetch).FetchAsync();

    private async Task<Fetched> FetchAsync()
    {
        if (await fetch.ReadAsync(spec.Token) is { } ownToken)
        {
            return await ReadAsync(ownToken);
        }

        var login = await LogInAsync();
        Fetched? secret = null;
        try
        {
            // Vault ends a lease when the token that took it ends.
            secret = await ReadAsync(login.Value);
            return secret.ExpiresAt > login.ExpiresAt ? secret with { ExpiresAt = login.ExpiresAt } : secret;
        }
        finally
        {
            // Otherwise each poll would leave a live token behind. If this fails, the token still runs out by itself.
            Task logOut = secret?.ExpiresAt is null ? CallAsync(HttpMethod.Post, "auth/token/revoke-self", login.Value) : Task.CompletedTask;
            await logOut.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<Fetched> LogInAsync()
    {
        var (mount, proof) = spec.SecretId is null
            ? ("kubernetes", new JsonObject { ["role"] = spec.Role, ["jwt"] = await fetch.ReadAsync(spec.Jwt) })
            : ("approle", new JsonObject { ["role_id"] = spec.Role, ["secret_id"] = await fetch.ReadAsync(spec.SecretId) });

        var (status, body) = await CallAsync(HttpMethod.Post, $"auth/{(spec.AuthMount ?? mount).Trim('/')}/login", token: null, proof);
        return status == 200
            ? new Fetched((string)body["auth"]!["client_token"]!, EndOfLease(body["auth"]!))
            : throw new FetchException($"Vault answered {status} to the login. Check role, authMount and what it logs in with.");
    }

    private async Task<Fetched> ReadAsync(string token)
    {
        var (status, body) = await CallAsync(HttpMethod.Get, spec.Path, token);
        var data = status switch
        {
            200 => body["data"]!.AsObject(),
            403 => throw new FetchException($"Vault answered 403. The token has expired, or its policy does not let it read {spec.Path}."),
            404 => throw new FetchException($"Vault has no secret at {spec.Path}. For KV version 2, write MOUNT/data/NAME.") { IsWithdrawn = true },
            503 => throw new FetchException("Vault answered 503. It is sealed, or down for maintenance."),
            _ => throw new FetchException($"Vault answered {status} and gave no secret."),
        };

        // KV version 2 wraps the fields. Version 1 reports a duration too, but with no lease it is only a hint.
        var fields = data["metadata"] is JsonObject && data["data"] is JsonObject inner ? inner : data;
        var expiry = (string?)body["lease_id"] is { Length: > 0 } ? EndOfLease(body) : fields == data ? EndOfLife(data) : null;
        return new Fetched(Fetch.Pick(fields, spec.Field), expiry);
    }

    /// <summary>An identity token, or a static role's password, has no lease and says itself how long it lasts. KV has its ttl as text.</summary>
    private DateTimeOffset? EndOfLife(JsonObject data) =>
        data["ttl"] is JsonValue ttl && ttl.TryGetValue(out int seconds) && seconds > 0 ? fetch.Started.AddSeconds(seconds) : null;

    private DateTimeOffset? EndOfLease(JsonNode answer) =>
        (int?)answer["lease_duration"] is > 0 and var seconds ? fetch.Started.AddSeconds(seconds) : null;

    private async Task<(int Status, JsonObject Body)> CallAsync(HttpMethod method, string path, string? token, JsonObject? body = null)
    {
        var escaped = string.Join('/', path.Trim('/').Split('/').Select(Uri.EscapeDataString));
        using var request = new HttpRequestMessage(method, $"{spec.Address.TrimEnd('/')}/v1/{escaped}");
        request.Content = body is null ? null : JsonContent.Create(body);
        foreach (var (name, value) in new[] { ("X-Vault-Request", "true"), ("X-Vault-Token", token), ("X-Vault-Namespace", spec.Namespace) })
        {
            if (value is not null)
            {
                request.Headers.Add(name, value);
            }
        }

        return await fetch.SendAsync(request);
    }
}
