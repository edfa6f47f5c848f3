using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Loopback.Tests.Credentials;

/// <summary>Against moto, which imitates AWS and, once told to, checks each signature with botocore.</summary>
[Trait("Needs", "Moto")]
public sealed class MotoTests
{
    [Fact]
    public async Task SecretsManagerSsmAndSigning_PassMotosChecks()
    {
        using var moto = new RunningProgram([Tools.Need("moto_server", "pip install 'moto[server]'"), "-H", "127.0.0.1", "-p", "0"]);
        await moto.WaitForAsync("Running on http://127.0.0.1:");
        var port = int.Parse(Regex.Match(moto.Output + moto.Error, @"on http://127\.0\.0\.1:(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
        var url = $"http://127.0.0.1:{port}";
        var key = (await BotoAsync("prepare", url, proxy: null)).Succeeded().Split(' ');

        string Credential(string name, string fields, string target, string secret = "secret")
        {
            static string From(string name) => $"{{secretKeyRef: {{name: {name}, key: value}}}}";
            var aws = $"region: eu-west-1, endpoint: '{url}', accessKeyId: {From("id")}, secretAccessKey: {From(secret)}, {fields}";
            return Yaml.Credential($"{{agentSelector: {{}}, source: {{aws: {{{aws}}}}}, {target}}}", name);
        }

        var signsForMoto = $"hosts: ['127.0.0.1:{port}'], allowPlaintext: true, inject: {{awsSigV4: {{}}}}";
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow($"{{host: '*'}}, {{host: '127.0.0.1:{port}'}}")
            + Yaml.Secret("id", key[0]) + Yaml.Secret("secret", key[1]) + Yaml.Secret("wrong", "not-the-secret")
            + Credential("manager", "secretId: app, field: key", "hosts: [manager.test]")
            + Credential("ssm", "parameter: /app/key", "hosts: [ssm.test]")
            + Credential("wrong", "secretId: app", "hosts: [wrong.test]", secret: "wrong")
            + Credential("role", "roleArn: 'arn:aws:iam::123456789012:role/agents'", signsForMoto),
            options => options.WithOperator(hosted => hosted with { CredentialEndpoints = new AllowedEndpoints([url]) }));
        mesh.Upstream.Ports[port] = new IPEndPoint(IPAddress.Loopback, port);

        foreach (var (host, value) in new[] { ("manager.test", "from-secrets-manager"), ("ssm.test", "from-ssm") })
        {
            await Eventually.Holds(async () => Assert.Equal("allowed", await mesh.VerdictAsync($"https://{host}/")));
            Assert.Equal($"Bearer {value}", mesh.Upstream.Last.Headers["Authorization"]);
        }

        await mesh.Mesh.Operator.AwaitCredentialsAsync(TestMesh.Agent);
        Assert.Equal("credential_unavailable", await mesh.VerdictAsync("https://wrong.test/"));
        Assert.Equal("stored\nfrom-ssm", (await BotoAsync("use", url, mesh.ProxyUrl)).Succeeded());
    }

    private static Task<Outcome> BotoAsync(string mode, string url, string? proxy) => RunningProgram.RunAsync(
        [Tools.Need("python3"), Repository.PathOf("tests/clients/aws.py"), mode, url],
        environment: new Dictionary<string, string?>
        {
            ["http_proxy"] = proxy,
            ["HTTP_PROXY"] = proxy,
            ["no_proxy"] = null,
            ["NO_PROXY"] = null,
            ["AWS_EC2_METADATA_DISABLED"] = "true",
        });
}
