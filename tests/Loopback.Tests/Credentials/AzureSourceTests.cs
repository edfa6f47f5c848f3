using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Common.Hosts;
using Rein.Loopback.Tests.Credentials.Mocks;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Status;

namespace Rein.Loopback.Tests.Credentials;

/// <summary>Microsoft's own libraries, against an Entra and a Key Vault on loopback.</summary>
public sealed class AzureSourceTests
{
    private const string Token = "entra-access-token";

    [Theory]
    [InlineData("federatedToken: {command: [echo, proof]}", Token)]
    [InlineData("clientSecret: {command: [echo, proof]}", Token)]
    [InlineData("federatedToken: {command: [echo, proof]}, vault: $URL, secret: app", "from-the-vault")]
    public async Task Source_GivesItsValue(string fields, string value) => Assert.Equal($"Bearer {value}", await OutcomeAsync(fields));

    [Theory]
    [InlineData("federatedToken: {command: [echo, wrong]}", "Entra answered 400 to the login.")]
    [InlineData("federatedToken: {command: [echo, proof]}, vault: $URL, secret: other", "Key Vault answered 404 for other.")]
    public async Task SourceThatFails_SaysWhy(string fields, string error) => Assert.Contains(error, await OutcomeAsync(fields));

    /// <summary>The header that an upstream gets, or else the Credential's error.</summary>
    private static async Task<string> OutcomeAsync(string fields)
    {
        await using var azure = await MockUpstream.StartAsync();
        azure.Handler = async context => await (await AnswerAsync(context.Request)).ExecuteAsync(context);

        // The library wants a vault to have a name, and the proxy knows one that leads to loopback.
        using var squid = await Squid.StartAsync();
        var proxy = UpstreamProxy.Parse($"http://{Squid.Login}@127.0.0.1:{squid.Port}", ["a.test"]);
        var url = $"https://b.test:{azure.TlsPort}";
        var source = $"azure: {{tenantId: acme, clientId: agents, authority: $URL, {fields}}}".Replace("$URL", $"'{url}'");
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow("{host: a.test}") + SourceRig.Credential(source),
            options => options with
            {
                UpstreamProxy = proxy,
                ConfigureOperator = hosted => hosted with { CredentialEndpoints = new AllowedEndpoints([url]) },
            });
        await mesh.Mesh.Operator.AwaitCredentialsAsync(TestMesh.Agent).InTime();

        var catalog = mesh.Mesh.Operator.Catalog;
        return await mesh.VerdictAsync(SourceRig.Upstream) == "allowed"
            ? mesh.Upstream.Last.Headers["Authorization"]
            : StatusBuilder.For(catalog.Credentials.Find(new ObjectKey("default", "key"))!, catalog)!.LastError!;
    }

    private static async Task<IResult> AnswerAsync(HttpRequest request)
    {
        static IResult Json(object body, int status = 200) => new JsonText(JsonSerializer.Serialize(body), status);

        if (request.Path == "/acme/oauth2/v2.0/token")
        {
            var form = await request.ReadFormAsync();
            return form["client_id"] == "agents" && $"{form["client_assertion"]}{form["client_secret"]}" == "proof"
                ? Json(new { access_token = Token, token_type = "Bearer", expires_in = 3600 })
                : Json(new { error = "invalid_client", error_description = "Refused." }, 400);
        }

        if (request.Headers.Authorization != $"Bearer {Token}")
        {
            request.HttpContext.Response.Headers.WWWAuthenticate = $"Bearer authorization=\"https://{request.Host}/acme\", resource=\"https://test\"";
            return Json(new { }, 401);
        }

        return request.Path.StartsWithSegments("/secrets/app")
            ? Json(new { value = "from-the-vault", id = $"https://{request.Host}/secrets/app/1" })
            : Json(new { error = new { code = "SecretNotFound" } }, 404);
    }

    private sealed record JsonText(string Text, int Status) : IResult
    {
        public Task ExecuteAsync(HttpContext httpContext)
        {
            (httpContext.Response.StatusCode, httpContext.Response.ContentType) = (Status, "application/json");
            return httpContext.Response.WriteAsync(Text);
        }
    }
}
