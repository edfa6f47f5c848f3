using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Time.Testing;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Loopback.Tests.Proxy.Forwarding;

/// <summary>YARP gives up on a call after 100 quiet seconds unless it is told otherwise, and its timer takes no other clock.</summary>
public sealed class QuietUpstreamTests
{
    private static readonly string Manifests = Yaml.Policy("""
        connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}]
        egress: {allow: [{connector: openai}, {connector: tools}, {host: chat.test}]}
        """);

    [Fact]
    public async Task EveryKindOfCall_IsForwardedWithNoActivityTimeout()
    {
        var forwarder = new SpyForwarder();
        await using var mesh = await TestMesh.StartAsync(Manifests, options => options with
        {
            ConfigureSidecar = services => services.AddSingleton<IHttpForwarder>(forwarder),
        });

        await CallEachAsync(mesh, gap: Task.CompletedTask);

        Assert.Equal(Enumerable.Repeat<TimeSpan?>(Timeout.InfiniteTimeSpan, 4), forwarder.Timeouts);
    }

    [Fact]
    public async Task EveryKindOfCall_OutlastsAQuietHour()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var mesh = await TestMesh.StartAsync(Manifests, options => options with
        {
            ConfigureSidecar = services => services.AddSingleton<TimeProvider>(clock),
        });

        async Task PassAnHourAsync()
        {
            await Eventually.Holds(() => Assert.Equal(4, mesh.Upstream.Requests.Count));
            clock.Advance(TimeSpan.FromHours(1));
        }

        await CallEachAsync(mesh, gap: PassAnHourAsync());
    }

    /// <summary>Kestrel's timers take no other clock either.</summary>
    [Fact]
    public async Task Server_AsksNoPaceOfABody()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);

        var limits = mesh.Mesh.Sidecar.Services.GetRequiredService<IOptions<KestrelServerOptions>>().Value.Limits;

        Assert.Equal((null, null), (limits.MinRequestBodyDataRate, limits.MinResponseDataRate));
        Assert.Equal(TimeSpan.MaxValue, limits.Http2.KeepAlivePingDelay);
    }

    private static async Task CallEachAsync(TestMesh mesh, Task gap)
    {
        const string Data = """{"type":"response.completed"}""";
        mesh.Upstream.Handler = async context =>
        {
            if (context.WebSockets.IsWebSocketRequest)
            {
                // Reading starts after the gap, since each read in a test has a deadline that is shorter.
                using var socket = await context.WebSockets.AcceptWebSocketAsync();
                await gap;
                while (await socket.ReceiveTextAsync() is { } message)
                {
                    await socket.SendTextAsync(message);
                }

                return;
            }

            // One call is quiet before its headers, and the other after them.
            context.Response.ContentType = "text/event-stream";
            await (context.Request.Host.Host == "mcp.test" ? context.Response.Body.FlushAsync() : Task.CompletedTask);
            await gap;
            await context.Response.WriteAsync($"data: {Data}\n\n");
        };

        mesh.Client.Timeout = Timeout.InfiniteTimeSpan;
        Task<HttpResponseMessage>[] calls =
            [mesh.AskAsync("responses", stream: true), mesh.OpenAsync("https://mcp.test/", """{"id":1,"method":"ping"}""")];
        using var governed = await mesh.OpenWebSocketAsync("wss://api.openai.com/v1/responses");
        using var plain = await mesh.OpenWebSocketAsync("wss://chat.test/");
        await gap;

        foreach (var call in calls)
        {
            Assert.Equal($"data: {Data}\n\n", await (await call.InTime()).TextAsync());
        }

        foreach (var socket in new[] { governed, plain })
        {
            await socket.SendTextAsync(Data);
            Assert.Equal(Data, await socket.ReceiveTextAsync());
        }
    }

    private sealed class SpyForwarder : IHttpForwarder
    {
        private readonly IHttpForwarder _real =
            new ServiceCollection().AddLogging().AddHttpForwarder().BuildServiceProvider().GetRequiredService<IHttpForwarder>();

        public ConcurrentQueue<TimeSpan?> Timeouts { get; } = [];

        public ValueTask<ForwarderError> SendAsync(
            HttpContext context,
            string prefix,
            HttpMessageInvoker client,
            ForwarderRequestConfig config,
            HttpTransformer transformer) =>
            SendAsync(context, prefix, client, config, transformer, CancellationToken.None);

        public ValueTask<ForwarderError> SendAsync(
            HttpContext context,
            string prefix,
            HttpMessageInvoker client,
            ForwarderRequestConfig config,
            HttpTransformer transformer,
            CancellationToken cancellationToken)
        {
            Timeouts.Enqueue(config.ActivityTimeout);
            return _real.SendAsync(context, prefix, client, config, transformer, cancellationToken);
        }
    }
}
