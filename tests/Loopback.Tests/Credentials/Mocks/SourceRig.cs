using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using Rein.Cli.Standalone;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Status;

namespace Rein.Loopback.Tests.Credentials.Mocks;

/// <summary>A mesh whose sources are <see cref="Providers"/> and can call nothing else, on a clock that the test moves.</summary>
internal sealed class SourceRig : IAsyncDisposable, ILoggerProvider, ILogger
{
    public const string Upstream = "https://a.test/";

    public const string Client = $"tokenUrl: '$URL/auth/token', clientId: {MockOAuth.ClientId}, clientSecret: $SECRET(client)";
    public const string ClientCredentials = $"oauth: {{{Client}}}";
    public const string RefreshToken = $"oauth: {{{Client}, refreshToken: $SECRET(refresh)}}";
    public const string GitHubApp = "apiUrl: '$URL/api/v3', appId: 7, privateKey: $SECRET(pem)";
    public const string Vault = "address: '$URL', namespace: team, field: key";
    public const string Aws = "region: eu-west-1, endpoint: '$URL'";
    public const string AwsKey = $"{Aws}, accessKeyId: $SECRET(aws-id), secretAccessKey: $SECRET(aws-secret)";
    public const string Gcp = "endpoint: '$GRPC', serviceAccountKey: $SECRET(google)";

    /// <summary>In the past, so that certificates which are made after it has moved are valid for real clients.</summary>
    public FakeTimeProvider Time { get; } = new(DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.AddHours(-3).ToUnixTimeSeconds()));

    public Providers Providers { get; private set; } = null!;

    public TestMesh Mesh { get; private set; } = null!;

    /// <summary>All that operator and sidecar log, at every level.</summary>
    public ConcurrentQueue<string> Logs { get; } = [];

    /// <summary>The Secret named root, which has what each provider needs to log in.</summary>
    public JsonObject Root { get; private set; } = null!;

    /// <summary>A Credential for a.test. In a source, <c>$SECRET(key)</c> names a key of <see cref="Root"/>.</summary>
    public static string Credential(string source, string fields = "hosts: [a.test]", string name = "key") =>
        Yaml.Credential($"{{agentSelector: {{}}, source: {{{source}}}, {fields}}}", name);

    /// <summary>Returns once each source has answered or failed.</summary>
    public static async Task<SourceRig> StartAsync(string manifests, Action<Providers>? prepare = null, bool waits = true)
    {
        var rig = new SourceRig();
        rig.Providers = await Providers.StartAsync(rig.Time);
        prepare?.Invoke(rig.Providers);
        rig.Root = new JsonObject
        {
            ["client"] = MockOAuth.ClientSecret,
            ["refresh"] = MockOAuth.FirstRefreshToken,
            ["pem"] = Jwt.Pkcs1Pem,
            ["vault"] = $"{MockVault.Login}\n",
            ["aws-id"] = MockAws.KeyId,
            ["aws-secret"] = MockAws.Secret,
            ["oidc"] = MockAws.WebIdentity,
            ["google"] = MockGoogle.KeyFile(rig.Providers.Url),
        };
        rig.Mesh = await TestMesh.StartAsync(rig.Complete(manifests), rig.Configure);
        await (waits ? rig.SettleAsync() : Task.CompletedTask);
        return rig;
    }

    public Task SettleAsync() => Mesh.Mesh.Operator.AwaitCredentialsAsync(TestMesh.Agent).InTime();

    public Task ApplyAsync(string manifests) => Mesh.ApplyAsync(Complete(manifests)).InTime();

    public async Task RestartAsync()
    {
        await Mesh.RestartAsync(Configure);
        await SettleAsync();
    }

    /// <summary>The bearer token that a call reaches the upstream with, or else the reason that it is refused.</summary>
    public async Task<string> SentAsync()
    {
        var verdict = await Mesh.VerdictAsync(Upstream);
        return verdict == "allowed" ? Mesh.Upstream.Last.Headers.GetValueOrDefault("Authorization", "nothing").Replace("Bearer ", "") : verdict;
    }

    public Task ExpectSentAsync(string expected) => Eventually.Holds(async () => Assert.Equal(expected, await SentAsync()));

    /// <summary>Moves the clock on in steps until this is what a call gets.</summary>
    public Task AdvanceUntilSentAsync(string expected, int stepSeconds) => Eventually.Holds(async () =>
    {
        Advance(stepSeconds);
        Assert.Equal(expected, await SentAsync());
    });

    public void Advance(double seconds) => Time.Advance(TimeSpan.FromSeconds(seconds));

    /// <summary>The status that a cluster would show.</summary>
    public CredentialStatus Status(string name = "key")
    {
        var catalog = Mesh.Mesh.Operator.Catalog;
        return StatusBuilder.For(catalog.Credentials.Find(new ObjectKey("default", name))!, catalog)!;
    }

    public async ValueTask DisposeAsync()
    {
        await Mesh.DisposeAsync();
        await Providers.DisposeAsync();
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Logs.Enqueue($"{formatter(state, exception)} {exception}");

    void IDisposable.Dispose()
    {
    }

    private MeshOptions Configure(MeshOptions options) => options with
    {
        Time = Time,
        ConfigureOperator = hosted => hosted with { CredentialEndpoints = new AllowedEndpoints([Providers.Url, Providers.GrpcUrl]) },
        ConfigureLogging = logging => logging.SetMinimumLevel(LogLevel.Trace).AddProvider(this),

        // This turns telemetry on, so that a test can hear the spans.
        MetricsPort = 0,
    };

    private string Complete(string manifests)
    {
        var resolved = Regex.Replace(manifests, @"\$SECRET\((.+?)\)", "{secretKeyRef: {name: root, key: $1}}");
        var secret = $"apiVersion: v1\nkind: Secret\nmetadata: {{name: root}}\nstringData: {Root.ToJsonString()}\n---\n";
        return Yaml.Allow("{host: '*'}", "allow") + secret + resolved.Replace("$URL", Providers.Url).Replace("$GRPC", Providers.GrpcUrl);
    }
}
