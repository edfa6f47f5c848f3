using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rein.Cli.Standalone;
using Rein.Loopback.Tests.Credentials.Mocks;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Status;
using Rein.Operator.Telemetry;
using static Rein.Loopback.Tests.Credentials.Mocks.SourceRig;

namespace Rein.Loopback.Tests.Credentials;

/// <summary>Plants a marker in every source, has every server quote what it is sent, and looks for the marker wherever Rein writes.</summary>
public sealed class MarkerTests
{
    private const string Marker = Providers.Marker;
    private const string Variable = "REIN_TEST_PLANTED_KEY";

    /// <summary>Each is a Credential of this name, for the host NAME.test.</summary>
    private static readonly (string Name, string Source, string Inject)[] Sources =
    [
        ("secret", "secretKeyRef: {name: plain, key: value}", "query: api_key"),
        ("env", $"env: {Variable}", "header: X-Key"),
        ("env-file", "envFile: {key: KEY}", "basic: {username: git}"),
        ("file", "file: key.txt", "header: X-Key"),
        ("command", "command: [sh, -c, 'cat key.txt; cat key.txt >&2; test -e works']", "header: X-Key"),
        ("client", ClientCredentials, "header: X-Key"),
        ("refresh", RefreshToken, "query: access_token"),
        ("exchange", $"tokenExchange: {{{Client}}}", "header: X-Key"),
        ("github", $"githubApp: {{{GitHubApp}, installationId: 42}}", "header: X-Key"),
        ("vault", $"vault: {{{Vault}, path: secret/data/app, role: agents, secretId: $SECRET(vault)}}", "header: X-Key"),
        ("secrets-manager", $"aws: {{{AwsKey}, secretId: app, field: key}}", "header: X-Key"),
        ("ssm", $"aws: {{{AwsKey}, parameter: /app/key}}", "header: X-Key"),
        ("role", $"aws: {{{Aws}, webIdentityToken: $SECRET(oidc), roleArn: '{MockAws.Role}'}}", "awsSigV4: {region: eu-west-1, service: s3}"),
        ("google-secret", $"gcp: {{{Gcp}, secret: projects/shop/secrets/app}}", "header: X-Key"),
        ("google-account", $"gcp: {{{Gcp}}}", "header: X-Key"),
    ];

    /// <summary>Everything that was written somewhere, by the kind of place.</summary>
    private readonly Dictionary<string, List<string>> _written = [];
    private readonly ConcurrentQueue<Activity> _spans = [];

    [Fact]
    public async Task MarkerInEverySource_ReachesItsUpstream_AndNowhereElse()
    {
        Environment.SetEnvironmentVariable(Variable, $"env-{Marker}-value");
        using var tracing = ListenForSpans();
        await using var rig = await StartAsync("", providers => providers.Instead = Providers.FailAsync);
        rig.Providers.OAuth.Lifetime = 3600;
        rig.Mesh.Upstream.Handler = EchoAsync;
        string PathOf(string file) => Path.Combine(rig.Mesh.ManifestDirectory, file);

        // First with every source that can fail failing, since errors are where secrets leak.
        await File.WriteAllTextAsync(PathOf(".env"), $"KEY=\"unclosed-{Marker}\n");
        await File.WriteAllTextAsync(PathOf("key.txt"), $"two-{Marker}\nlines-{Marker}\n");
        var credentials = Sources.Select(each => Credential(each.Source, $"hosts: [{each.Name}.test], inject: {{{each.Inject}}}", each.Name));
        await rig.ApplyAsync(Yaml.Secret("plain", $"secret-{Marker}/value") + string.Concat(credentials));
        await rig.SettleAsync();
        Assert.Equal(["secret", "env"], await CallEachAsync(rig));

        rig.Providers.Instead = null;
        await File.WriteAllTextAsync(PathOf(".env"), $"KEY=env-file-{Marker}\n");
        await File.WriteAllTextAsync(PathOf("key.txt"), $"file-{Marker}-value\n");
        await File.WriteAllTextAsync(PathOf("works"), "");
        await Eventually.Holds(async () =>
        {
            rig.Advance(5);
            Assert.Equal(Sources.Select(each => each.Name), await CallEachAsync(rig));
        });

        await Eventually.Holds(() => Assert.Equal(_written["response"].Count, rig.Mesh.Records.Count));
        await CollectFromLedgerAsync(rig);
        CollectTheRest(rig);
        Assert.All(_written, place => Assert.NotEmpty(place.Value));
        Assert.All(_written, place => Assert.DoesNotContain(place.Value, HasMarker));
        Assert.All(rig.Mesh.Upstream.Requests, request => Assert.True(HasMarker($"{request.Target} {string.Join(' ', request.Headers)}")));

        // What a source logs in with does not even reach the sidecar.
        var config = AgentCompiler.CompileConfig(rig.Mesh.Mesh.Operator.Catalog, new Subject(new ObjectKey("default", TestMesh.Agent)))!;
        Assert.Contains(Marker, config.Payload.Value.ToStringUtf8());
        Assert.DoesNotMatch($"root-{Marker}|PRIVATE KEY", config.Payload.Value.ToStringUtf8());
    }

    /// <summary>Also finds it inside Basic authentication, and finds any line of the private key.</summary>
    private static bool HasMarker(string text) =>
        text.Contains(Marker)
        || text.Contains(Convert.ToBase64String(Encoding.UTF8.GetBytes($"git:env-file-{Marker}")))
        || Jwt.Pkcs1Pem.Split('\n')[1..^2].Any(text.Contains);

    private static Task EchoAsync(HttpContext context)
    {
        var sent = $"{context.Request.QueryString} {string.Join(' ', context.Request.Headers)}";
        context.Response.StatusCode = StatusCodes.Status400BadRequest;
        context.Response.Headers["x-echo"] = sent;
        return context.Response.WriteAsync(sent);
    }

    /// <summary>Calls each source's host, notes what the agent and a cluster would see, and gives the names that were allowed.</summary>
    private async Task<List<string>> CallEachAsync(SourceRig rig)
    {
        List<string> allowed = [];
        foreach (var (name, _, _) in Sources)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"https://{name}.test/");
            request.Headers.Add("Authorization", "Bearer user-a");
            using var response = await rig.Mesh.Client.SendAsync(request);
            Note("response", [$"{response} {await response.Content.ReadAsStringAsync()}"]);
            Note("status", [JsonSerializer.Serialize(rig.Status(name))]);
            Note("Events", StatusChanges.Notices(null, rig.Status(name)).Select(notice => notice.Message));
            allowed.AddRange(response.Verdict() == "allowed" ? [name] : []);
        }

        return allowed;
    }

    private ActivityListener ListenForSpans()
    {
        var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == RecordTelemetry.Name,
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
            ActivityStopped = _spans.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        return listener;
    }

    /// <summary>A record becomes a span once it is stored. The listener also hears the tests that run beside this one.</summary>
    private async Task CollectFromLedgerAsync(SourceRig rig)
    {
        var traceIds = rig.Mesh.Records.Select(record => record.TraceId).ToHashSet();
        var ours = _spans.Where(span => traceIds.Contains(span.TraceId.ToString()));
        await Eventually.Holds(() => Assert.Equal(traceIds.Count, ours.Count()));
        Note("traces", ours.Select(span => $"{span.DisplayName} {span.StatusDescription} {string.Join(' ', span.TagObjects)}"));

        var stored = await rig.Mesh.Mesh.Operator.Services.GetRequiredService<EventQueries>().RecordsAfterAsync(0, default);
        Note("audit trail", stored.Select(record => RecordExport.ToJson(record).ToJsonString()));
    }

    /// <summary>A new place that Rein writes to is one more line here.</summary>
    private void CollectTheRest(SourceRig rig)
    {
        Note("logs", rig.Logs);
        Note("diagnostics", rig.Mesh.Diagnostics.Select(diagnostic => diagnostic.ToString()));
        Note("records", rig.Mesh.Records.Select(record => JsonSerializer.Serialize(record)));
        Note("state folder", Directory.EnumerateFiles(rig.Mesh.StateDirectory, "*", SearchOption.AllDirectories).Select(ReadShared));
        Note("child's environment", ChildVariables(rig));
    }

    private static string ReadShared(string path)
    {
        // A lock is an empty file that cannot be opened.
        if (new FileInfo(path).Length == 0)
        {
            return "";
        }

        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd();
    }

    /// <summary>The parent has every secret in a variable, alone and as part of a longer text.</summary>
    private static IEnumerable<string> ChildVariables(SourceRig rig)
    {
        var environment = new Dictionary<string, string?> { [Variable] = Environment.GetEnvironmentVariable(Variable) };
        string[] secrets = [MockOAuth.ClientSecret, MockOAuth.FirstRefreshToken, MockVault.Login, MockAws.Secret, MockAws.Value, Jwt.Pkcs1Pem];
        foreach (var (index, secret) in secrets.Index())
        {
            (environment[$"ALONE_{index}"], environment[$"WITHIN_{index}"]) = (secret, $"https://user:{secret}@a.test");
        }

        ChildEnvironment.Govern(environment, rig.Mesh.Mesh.Operator.SetupOf(TestMesh.Agent), 1, rig.Mesh.StateDirectory);
        return environment.Values.OfType<string>();
    }

    private void Note(string place, IEnumerable<string> texts) => _written[place] = [.. _written.GetValueOrDefault(place, []), .. texts];
}
