using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.Extensions.Logging;
using Rein.Cli.Grants;
using Rein.Cli.Standalone;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Files;
using Rein.Policy.Documents;
using Rein.Sidecar.Core.Records;

namespace Rein.Loopback.Tests.Support;

/// <summary>The real operator, xDS stream and sidecar in this process, with a <see cref="MockUpstream"/> behind them.</summary>
internal sealed class TestMesh : IAsyncDisposable
{
    public const string Agent = "billing-agent";

    private readonly TemporaryDirectory _manifests = new();
    private readonly TemporaryDirectory _state = new();

    public StandaloneMesh Mesh { get; private set; } = null!;

    public MockUpstream Upstream { get; private set; } = null!;

    /// <summary>Goes through the proxy and trusts only the interception CA.</summary>
    public HttpClient Client { get; private set; } = null!;

    /// <summary>For base URLs: relative to the proxy port, and not through it.</summary>
    public HttpClient Direct { get; private set; } = null!;

    public ConcurrentQueue<TrafficRecord> Records { get; } = [];

    public ConcurrentQueue<Diagnostic> Diagnostics { get; } = [];

    public string ManifestDirectory => _manifests.Path;

    public string StateDirectory => _state.Path;

    public string ProxyUrl => $"http://127.0.0.1:{Mesh.ProxyPort}";

    public string CaFile => Path.Combine(StateDirectory, "ca.crt");

    public static async Task<TestMesh> StartAsync(string yaml, Func<MeshOptions, MeshOptions>? configure = null)
    {
        var mesh = new TestMesh { Upstream = await MockUpstream.StartAsync() };
        mesh.Save(yaml);
        await mesh.LaunchAsync(configure);
        return mesh;
    }

    /// <summary>Stops and starts again on the same manifests and state.</summary>
    public async Task RestartAsync(Func<MeshOptions, MeshOptions>? configure = null)
    {
        await Mesh.DisposeAsync();
        await LaunchAsync(configure);
    }

    /// <summary>Saves a manifest file, and leaves it to the watcher.</summary>
    /// <summary>All at once, since the start of a long file can be a valid manifest too.</summary>
    public void Save(string yaml, string file = "test.yaml") =>
        AtomicFile.Write(Path.Combine(ManifestDirectory, file), Encoding.UTF8.GetBytes($"# test\n{yaml}"));

    /// <summary>Saves a manifest file, and returns once the sidecar has acknowledged the result.</summary>
    public async Task ApplyAsync(string yaml, string file = "test.yaml", string agent = Agent)
    {
        Save(yaml, file);
        Assert.True(await Mesh.Operator.ApplyAsync(agent, CancellationToken.None), "The sidecar did not acknowledge the change.");
    }

    /// <summary>The reason header of a request through the proxy, or "allowed".</summary>
    public async Task<string> VerdictAsync(string url, string method = "GET")
    {
        var verbatim = new Uri(url, new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        using var response = await Client.SendAsync(new HttpRequestMessage(new HttpMethod(method), verbatim));
        return response.Verdict();
    }

    public SocketsHttpHandler CreateHandler(string? trustedPem = null) => new()
    {
        Proxy = new AlwaysProxy(new Uri(ProxyUrl)),
        AllowAutoRedirect = false,
        SslOptions = TlsOptions(trustedPem),
    };

    public SslClientAuthenticationOptions TlsOptions(string? trustedPem = null, string? host = null)
    {
        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        policy.CustomTrustStore.ImportFromPem(trustedPem ?? File.ReadAllText(CaFile));
        return new SslClientAuthenticationOptions { CertificateChainPolicy = policy, TargetHost = host };
    }

    public async Task<WebSocket> OpenWebSocketAsync(string url, Version? httpVersion = null)
    {
        var socket = new ClientWebSocket();
        socket.Options.HttpVersion = httpVersion ?? HttpVersion.Version11;
        socket.Options.HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact;
        await socket.ConnectAsync(new Uri(url), new HttpMessageInvoker(CreateHandler()), CancellationToken.None).InTime();
        return socket;
    }

    /// <summary>A raw connection to the proxy port.</summary>
    public async Task<Stream> DialAsync()
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(IPAddress.Loopback, Mesh.ProxyPort);
        return new NetworkStream(socket, ownsSocket: true);
    }

    /// <summary>A raw connection on which CONNECT has been accepted.</summary>
    public async Task<Stream> ConnectAsync(string authority)
    {
        var stream = await DialAsync();
        await stream.SendAsync($"CONNECT {authority} HTTP/1.1\r\nHost: {authority}\r\n\r\n");
        Assert.StartsWith("HTTP/1.1 200", await stream.ReadUntilAsync("\r\n\r\n"));
        return stream;
    }

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        Direct.Dispose();
        await Mesh.DisposeAsync();
        await Upstream.DisposeAsync();
        _manifests.Dispose();
        _state.Dispose();
    }

    private async Task LaunchAsync(Func<MeshOptions, MeshOptions>? configure)
    {
        var options = new MeshOptions
        {
            ManifestPath = ManifestDirectory,
            StateDirectory = StateDirectory,
            Grants = GrantLocation.Within(StateDirectory),
            Agent = Agent,
            ClientsNameAgents = true,
            AdminPort = 0,
            UpstreamCaBundle = MockUpstream.CaBundle,
            Network = Upstream,
            Record = Records.Enqueue,
            Report = Diagnostics.Enqueue,
            ConfigureLogging = MessageLogger.From(LogLevel.Error),
        };

        try
        {
            Mesh = await StandaloneMesh.StartAsync(configure?.Invoke(options) ?? options);
        }
        catch (UserException)
        {
            Assert.Fail(string.Join('\n', Diagnostics));
        }

        Client = new HttpClient(CreateHandler());
        Direct = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(ProxyUrl) };
    }

    /// <summary>Never bypassed, so that no test can dial an address by itself.</summary>
    private sealed class AlwaysProxy(Uri address) : IWebProxy
    {
        public ICredentials? Credentials { get; set; }

        public Uri GetProxy(Uri destination) => address;

        public bool IsBypassed(Uri host) => false;
    }
}
