using System.Text.Json;
using k8s;
using Rein.Cli.Targets;
using Rein.Common;
using Rein.Common.Files;

namespace Rein.Unit.Tests.Targets;

public sealed class KubeconfigTests : IDisposable
{
    private readonly TemporaryDirectory _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void SeveralFiles_AreMerged_AndAnyOfTheirContextsCanBeChosen()
    {
        var merged = Kubeconfigs.Merge([Write("staging", "{token: one}"), Write("prod", "{token: two}"), Write("lab", "{client-key: keys/lab.key}")]);

        var prod = KubernetesClientConfiguration.BuildConfigFromConfigObject(merged, "prod");

        Assert.Equal("staging", merged.CurrentContext);
        Assert.Equal(("https://prod.test", "two", "prod-shop"), (prod.Host, prod.AccessToken, prod.Namespace));
        Assert.Equal(Path.Combine(_folder.Path, "keys/lab.key"), merged.Users.Last().UserCredentials.ClientKey);
    }

    [Fact]
    public void UnknownContext_IsRefusedByName() =>
        Assert.Contains("prdo", Assert.Throws<UserException>(() => ClusterTarget.Load(Write("prod", "{token: two}"), "prdo")).Message);

    [Theory]
    [InlineData("2999-01-01T00:00:00Z", "1")]
    [InlineData("2001-01-01T00:00:00Z", "2")]
    public async Task ExecPlugin_IsRunAgain_OnlyOnceItsTokenHasExpired(string expiry, string token)
    {
        var runs = Path.Combine(_folder.Path, "a folder's runs");
        var script = $$$"""echo >>"$0"; printf '{"status": {"token": "%s", "expirationTimestamp": "{{{expiry}}}"}}' $(wc -l <"$0")""";

        var connection = ClusterTarget.Load(Write("prod", Plugin("sh", "-c", script, runs)), context: null);

        Assert.Equal(token, (await connection.TokenProvider.GetAuthenticationHeaderAsync(CancellationToken.None)).Parameter);
    }

    [Theory]
    [InlineData("no-such-plugin", "", "'no-such-plugin' could not be started. Install it first.")]
    [InlineData("sh", "exit 3", "failed with exit code 3.")]
    [InlineData("sh", "echo secret-token", "did not print an ExecCredential.")]
    [InlineData("sh", "echo {}", "gave neither a token nor a certificate and its key.")]
    [InlineData("sh", "exec yes", "printed more than 1 MiB.")]
    public void ExecPluginThatFails_IsNamedWithTheCause(string command, string script, string message) =>
        Assert.EndsWith(message, Assert.Throws<UserException>(() => ClusterTarget.Load(Write("prod", Plugin(command, "-c", script)), null)).Message);

    private static string Plugin(string command, params string[] args) =>
        JsonSerializer.Serialize(new { exec = new { command, args, installHint = "Install it first." } });

    private string Write(string name, string user)
    {
        var path = Path.Combine(_folder.Path, name);
        File.WriteAllText(path, $$"""
            current-context: {{name}}
            clusters: [{name: {{name}}, cluster: {server: "https://{{name}}.test"} }]
            users: [{name: {{name}}, user: {{user}} }]
            contexts: [{name: {{name}}, context: {cluster: {{name}}, user: {{name}}, namespace: {{name}}-shop} }]
            """);
        return path;
    }
}
