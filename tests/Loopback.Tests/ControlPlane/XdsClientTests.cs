using System.Net;
using System.Threading.Channels;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common.Files;
using Rein.Protos;
using Rein.Protos.Xds;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Hosting;

namespace Rein.Loopback.Tests.ControlPlane;

/// <summary>The real sidecar against a scripted xDS server, which can send what the operator never would.</summary>
public sealed class XdsClientTests : IAsyncLifetime
{
    private const string Agent = "bot";

    private readonly ScriptedServer _server = new();
    private TemporaryDirectory _state = null!;
    private WebApplication _app = null!;
    private MockUpstream _upstream = null!;
    private SidecarHost _sidecar = null!;

    public async ValueTask InitializeAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(
            kestrel => kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(_server).AddRouting().AddGrpc();
        _app = builder.Build();
        _app.MapGrpcService<ScriptedServer>();
        await _app.StartAsync();

        _state = new TemporaryDirectory();
        _upstream = await MockUpstream.StartAsync();
        _sidecar = await SidecarHost.StartAsync(new SidecarOptions
        {
            Agent = Agent,
            Operator = new OperatorEndpoint(new Uri(_app.Urls.Single()), () => "token"),
            PrivateDirectory = _state.Path,
            TrustDirectory = _state.Path,
            ProxyPort = 0,
            Network = _upstream,
            Record = _ => { },
            ConfigureLogging = _ => { },
        });
    }

    public async ValueTask DisposeAsync()
    {
        await _sidecar.DisposeAsync();
        await _upstream.DisposeAsync();
        await _app.DisposeAsync();
        _state.Dispose();
    }

    [Fact]
    public async Task BeforeItsConfig_TheSidecarIsNotReady_AndDenies()
    {
        await _server.PushAsync(new AgentState(), "s1");

        Assert.False(_sidecar.Ready.IsCompleted);
        Assert.Equal("config_stale", await VerdictAsync());

        await _server.PushAsync(Allowing("a.test"), "c1");
        await _sidecar.Ready.InTime();
        Assert.Equal("allowed", await VerdictAsync());
    }

    [Fact]
    public async Task BadConfig_IsNacked_TheLastGoodOneStays_AndABlockStillLands()
    {
        await _server.PushAsync(new AgentState(), "s1");
        Assert.Null((await _server.PushAsync(Allowing("a.test"), "c1")).ErrorDetail);

        var malformed = await _server.PushAsync(Allowing("not a host"), "c2");
        var newer = await _server.PushAsync(AgentConfig.Parser.ParseFrom([.. Allowing("b.test").ToByteArray(), 0xF8, 0x07, 0x01]), "c3");

        Assert.Contains("'not a host' is not a host pattern", malformed.ErrorDetail.Message);
        Assert.Contains("newer than this sidecar", newer.ErrorDetail.Message);
        Assert.Equal("allowed", await VerdictAsync());

        Assert.Null((await _server.PushAsync(new AgentState { Block = new Block() }, "s2")).ErrorDetail);
        Assert.Equal("agent_blocked", await VerdictAsync());
    }

    [Fact]
    public async Task AfterALostStream_TheSidecarKeepsWorking_AndResumesWithItsVersions()
    {
        await _server.PushAsync(new AgentState(), "s1");
        await _server.PushAsync(Allowing("a.test"), "c1");
        await _server.PushAsync(Allowing("not a host"), "c2");

        _server.HangUp();

        Assert.Equal("allowed", await VerdictAsync());
        var resumed = await _server.NextAsync(request => request.TypeUrl == ResourceTypes.AgentConfig && request.InitialResourceVersions.Count > 0);
        Assert.Equal("c1", resumed.InitialResourceVersions[Agent]);
    }

    [Fact]
    public async Task MaxStaleness_DeniesWhileTheOperatorIsAway_AndRecovers()
    {
        var config = Allowing("a.test");
        config.Policies[0].MaxStaleness = Duration.FromTimeSpan(TimeSpan.FromMilliseconds(50));
        await _server.PushAsync(new AgentState(), "s1");
        await _server.PushAsync(config, "c1");

        _server.IsDown = true;
        _server.HangUp();
        await Eventually.Holds(async () => Assert.Equal("config_stale", await VerdictAsync()));

        _server.IsDown = false;
        await _server.PushAsync(new AgentState(), "s1");
        Assert.Equal("config_stale", await VerdictAsync());
        await _server.PushAsync(config, "c1");
        Assert.Equal("allowed", await VerdictAsync());
    }

    [Fact]
    public async Task KeyThatANewOperatorHasNotYetRead_IsKept_UnlessItsSourceHasChanged()
    {
        static AgentConfig With(CredentialConfig state)
        {
            var config = Allowing("a.test");
            config.Credentials.Add(new CredentialConfig(state) { Name = "key", Hosts = { "a.test" }, AllowPlaintext = true });
            return config;
        }

        await _server.PushAsync(new AgentState(), "s1");
        await _server.PushAsync(With(new CredentialConfig { SourceId = "one", Value = "the-real-key" }), "c1");

        await _server.PushAsync(With(new CredentialConfig { SourceId = "one", Unread = true }), "c2");
        Assert.Equal("allowed", await VerdictAsync());
        Assert.Equal("Bearer the-real-key", _upstream.Last.Headers["Authorization"]);

        await _server.PushAsync(With(new CredentialConfig { SourceId = "two", Unread = true }), "c3");
        Assert.Equal("credential_unavailable", await VerdictAsync());
    }

    private static AgentConfig Allowing(string host) =>
        new() { Policies = { new PolicyConfig { Name = "test", Allow = { new EgressRule { Host = host } } } } };

    private async Task<string> VerdictAsync()
    {
        using var client = new HttpClient(new SocketsHttpHandler { Proxy = new WebProxy($"http://127.0.0.1:{_sidecar.ProxyPort}") });
        return (await client.GetAsync("http://a.test/")).Verdict();
    }

    private sealed class ScriptedServer : AggregatedDiscoveryService.AggregatedDiscoveryServiceBase
    {
        private readonly Channel<DeltaDiscoveryRequest> _received = Channel.CreateUnbounded<DeltaDiscoveryRequest>();
        private readonly Channel<DeltaDiscoveryResponse?> _script = Channel.CreateUnbounded<DeltaDiscoveryResponse?>();

        public bool IsDown { get; set; }

        public void HangUp() => _script.Writer.TryWrite(null);

        /// <summary>Sends a resource, and gives the sidecar's ACK or NACK.</summary>
        public Task<DeltaDiscoveryRequest> PushAsync(IMessage message, string version)
        {
            var payload = Any.Pack(message);
            var nonce = Guid.NewGuid().ToString();
            var resource = new Resource { Name = Agent, Version = version, Resource_ = payload };
            _script.Writer.TryWrite(new DeltaDiscoveryResponse { TypeUrl = payload.TypeUrl, Nonce = nonce, Resources = { resource } });
            return NextAsync(request => request.ResponseNonce == nonce);
        }

        public Task<DeltaDiscoveryRequest> NextAsync(Func<DeltaDiscoveryRequest, bool> wanted) =>
            _received.Reader.ReadAllAsync().FirstAsync(wanted).AsTask().InTime();

        public override async Task DeltaAggregatedResources(
            IAsyncStreamReader<DeltaDiscoveryRequest> requestStream,
            IServerStreamWriter<DeltaDiscoveryResponse> responseStream,
            ServerCallContext context)
        {
            if (IsDown)
            {
                return;
            }

            _ = Task.Run(async () =>
            {
                await foreach (var request in requestStream.ReadAllAsync())
                {
                    _received.Writer.TryWrite(request);
                }
            });

            while (await _script.Reader.ReadAsync(context.CancellationToken) is { } response)
            {
                await responseStream.WriteAsync(response);
            }
        }
    }
}
