using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Credentials.Mocks;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Settings;
using static Rein.Loopback.Tests.Credentials.Mocks.SourceRig;

namespace Rein.Loopback.Tests.Credentials;

public sealed class SourceTests
{
    private const string AccessToken = $"access-{Providers.Marker}-1";
    private const string Federation = $"endpoint: '$GRPC', loginEndpoint: '$URL', provider: {MockGoogle.Provider}";
    private const string VaultValue = $"vault-{Providers.Marker}-1";

    [Theory]
    [InlineData(ClientCredentials, AccessToken, 60)]
    [InlineData($"oauth: {{{Client}, clientAuth: Post}}", AccessToken, 60)]
    [InlineData($"vault: {{{Vault}, path: secret/data/app, token: $SECRET(vault)}}", VaultValue, null)]
    [InlineData($"vault: {{{Vault}, path: kv/app, role: agents, secretId: $SECRET(vault)}}", VaultValue, null)]
    [InlineData($"vault: {{{Vault}, path: dynamic/creds/app, role: agents, jwt: $SECRET(vault)}}", VaultValue, MockVault.LoginSeconds)]
    [InlineData($"aws: {{{AwsKey}, secretId: app, field: key}}", MockAws.Value, null)]
    [InlineData($"aws: {{{AwsKey}, parameter: /app/key, roleArn: '{MockAws.Role}'}}", MockAws.Value, null)]
    [InlineData($"aws: {{{Aws}, secretId: app, field: key, webIdentityToken: $SECRET(oidc), roleArn: '{MockAws.Role}'}}", MockAws.Value, null)]
    [InlineData($"gcp: {{{Gcp}}}", MockGoogle.AccessToken, 3599)]
    [InlineData($"gcp: {{{Gcp}, secret: projects/shop/secrets/app}}", MockGoogle.Value, null)]
    [InlineData($"gcp: {{{Gcp}, secret: projects/shop/secrets/app/versions/1, field: key}}", MockGoogle.Value, null)]
    [InlineData($"gcp: {{{Federation}, federatedToken: $SECRET(oidc)}}", MockGoogle.AccessToken, 1800)]
    [InlineData($"gcp: {{{Federation}, federatedToken: $SECRET(oidc), secret: projects/shop/secrets/app}}", MockGoogle.Value, null)]
    [InlineData($"vault: {{{Vault}, path: identity/oidc/token/app, token: $SECRET(vault)}}", VaultValue, 300)]
    [InlineData("command: [echo, 'a $HOME; b']", "a $HOME; b", null)]
    [InlineData($"vault: {{{Vault}, path: kv/app, token: {{command: [echo, {MockVault.Login}]}}}}", VaultValue, null)]
    public async Task Source_GivesItsValue_AndItsExpiry(string source, string value, int? seconds)
    {
        await using var rig = await StartAsync(Credential(source));

        Assert.Null(rig.Status().LastError);
        Assert.Equal(value, await rig.SentAsync());
        Assert.Equal(seconds, (int?)(rig.Status().ExpiresAt - rig.Time.Start.UtcDateTime)?.TotalSeconds);
    }

    [Theory]
    [InlineData("oauth: {tokenUrl: '$URL/auth/token', clientId: other, clientSecret: $SECRET(client)}", "answered invalid_client. Check clientId")]
    [InlineData($"githubApp: {{{GitHubApp}, installationId: 1}}", "The App has no such installation.")]
    [InlineData($"githubApp: {{{GitHubApp}, installationId: 42, repositories: [other]}}", "lacks one of the repositories")]
    [InlineData("githubApp: {apiUrl: '$URL/api/v3', appId: 7, installationId: 42, privateKey: $SECRET(vault)}", "privateKey is not an RSA key")]
    [InlineData($"vault: {{{Vault}, path: secret/app, token: $SECRET(vault)}}", "For KV version 2, write MOUNT/data/NAME.")]
    [InlineData($"vault: {{{Vault}, path: kv/app, role: other, jwt: $SECRET(vault)}}", "Vault answered 400 to the login.")]
    [InlineData($"aws: {{{AwsKey}, secretId: app, field: other}}", "the secret has no field 'other'.")]
    [InlineData($"aws: {{{AwsKey}, parameter: /other}}", "AWS answered ParameterNotFound.")]
    [InlineData($"aws: {{{Aws}, secretId: app, accessKeyId: $SECRET(aws-id), secretAccessKey: $SECRET(oidc)}}", "InvalidSignatureException")]
    [InlineData($"gcp: {{{Gcp}, secret: projects/shop/secrets/other}}", "Secret Manager answered NotFound")]
    [InlineData("gcp: {serviceAccountKey: {command: [echo, '{\"type\": \"external_account\"}']}}", "not a JSON key of the type service_account")]
    [InlineData($"gcp: {{{Federation}, federatedToken: $SECRET(vault)}}", "Google answered 400 to the login.")]
    [InlineData("command: [sh, -c, 'exit 3']", "'sh' exited with code 3.")]
    [InlineData("command: [pass show openai]", "Each argument is an item of its own")]
    [InlineData("command: [printf, 'one\\ntwo']", "the value cannot go into a header.")]
    [InlineData("secretKeyRef: {name: root, key: pem}", "spec.source.secretKeyRef: the value cannot go into a header.")]
    [InlineData("serviceAccountToken: {name: agents, audience: vault}", "works only in a cluster.")]
    public async Task SourceThatFails_SaysWhyInStatus_AndNothingIsSent(string source, string error)
    {
        await using var rig = await StartAsync(Credential(source));

        Assert.Contains(error, rig.Status().LastError);
        Assert.Equal(("False", "Unresolved"), (rig.Status().Conditions[0].Status, rig.Status().Conditions[0].Reason));
        Assert.Equal("credential_unavailable", await rig.SentAsync());
        Assert.Empty(rig.Mesh.Upstream.Requests);
    }

    [Fact]
    public async Task ClientCredentials_AskForTheScopesAudienceAndResource()
    {
        await using var rig = await StartAsync(
            Credential($"oauth: {{{Client}, scopes: [read, write], audience: shop, resource: 'https://a.test/'}}"));

        var form = Assert.Single(rig.Providers.OAuth.Issued).Form;
        Assert.Equal(("read write", "shop", "https://a.test/"), (form["scope"], form["audience"], form["resource"]));
    }

    [Fact]
    public async Task GitHubApp_GetsANarrowedToken_AndANewOneAfter45Minutes()
    {
        await using var rig = await StartAsync(
            Credential($"githubApp: {{{GitHubApp}, installationId: 42, repositories: [app], permissions: {{pull_requests: write}}}}"));
        Assert.Equal(MockGitHub.Token(1), await rig.SentAsync());
        Assert.Equal("""{"repositories":["app"],"permissions":{"pull_requests":"write"}}""", Assert.Single(rig.Providers.GitHub.Granted));

        rig.Advance(45 * 60);

        await rig.ExpectSentAsync(MockGitHub.Token(2));
    }

    [Fact]
    public async Task StoredSecret_FollowsItsRotationAndDeletion_AndLeavesNoLoginBehind()
    {
        await using var rig = await StartAsync(
            Credential($"vault: {{{Vault}, path: kv/app, role: agents, secretId: $SECRET(vault)}}, refreshEvery: 20s"));
        Assert.Empty(rig.Providers.Vault.Sessions);

        rig.Providers.Vault.Value = "rotated";
        rig.Advance(20);
        await rig.ExpectSentAsync("rotated");

        rig.Providers.Vault.Value = null;
        rig.Advance(20);
        await rig.ExpectSentAsync("credential_unavailable");
    }

    [Fact]
    public async Task AddressThatIsNotAllowed_IsNeverCalled_ByTheSpecAKeyFileOrARedirect()
    {
        await using var forbidden = await Providers.StartAsync(TimeProvider.System);
        await using var rig = await StartAsync("");
        rig.Root["google"] = MockGoogle.KeyFile(forbidden.Url);
        rig.Providers.Instead = Results.Redirect($"{forbidden.Url}/auth/token", preserveMethod: true).ExecuteAsync;

        await rig.ApplyAsync(
            Credential(ClientCredentials.Replace("$URL", forbidden.Url), "hosts: [a.test]", "spec")
            + Credential($"gcp: {{{Gcp}}}", "hosts: [b.test]", "key-file")
            + Credential(ClientCredentials, "hosts: [c.test]", "redirect"));
        await rig.SettleAsync();

        Assert.Contains($"may not call {forbidden.Url}/auth/token", rig.Status("spec").LastError);
        Assert.Contains($"may not call {forbidden.Url}/google/token", rig.Status("key-file").LastError);
        Assert.Contains("answered 307", rig.Status("redirect").LastError);
        Assert.Equal(0, forbidden.Calls);
    }

    [Theory]
    [InlineData(true, null, "from a private CA")]
    [InlineData(true, "other.test", "its certificate is not trusted")]
    [InlineData(false, null, "its certificate is not trusted")]
    public async Task SourceOverTls_NeedsATrustedCertificateForItsName(bool hasBundle, string? certificateName, string outcome)
    {
        await using var server = await MockUpstream.StartAsync();
        server.Handler = context => context.Response.WriteAsync("from a private CA");
        server.CertificateName = certificateName;
        using var handler = new SourceHandler(AllowedEndpoints.All, new Outbound(hasBundle ? MockUpstream.CaBundle : ""));
        using var client = handler.CreateClient();

        var call = client.GetStringAsync($"https://127.0.0.1:{server.TlsPort}/");

        Assert.Contains(outcome, await Record.ExceptionAsync(() => call) is FetchException error ? error.Message : await call);
    }

    [Fact]
    public async Task EnvFile_IsReadAgainWhenItChanges()
    {
        await using var rig = await StartAsync(Credential("envFile: {key: API_KEY}"));
        Assert.Equal("credential_unavailable", await rig.SentAsync());

        await File.WriteAllTextAsync(Path.Combine(rig.Mesh.ManifestDirectory, ".env"), "export API_KEY='from-the-file'\r\n", Encoding.Unicode);

        await rig.AdvanceUntilSentAsync("from-the-file", stepSeconds: 1);
    }
}
