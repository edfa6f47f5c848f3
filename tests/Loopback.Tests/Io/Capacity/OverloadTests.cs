using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Io.Capacity;

/// <summary>These limits follow from the size of the heap, so the sidecar has a process of its own, with the heap that the chart gives it.</summary>
public sealed class OverloadTests(OverloadTests.Fixture served) : IClassFixture<OverloadTests.Fixture>
{
    private const int MiB = 1 << 20;
    private const int Connections = 1536;

    [Fact]
    public async Task BodiesPastTheBudget_AreRefusedBeforeTheyAreSent_UntilOthersEnd()
    {
        // An upload is asked for only once there is room for it, and these then never send a byte.
        await using var first = await OfferAsync(30 * MiB, expected: "100");
        await using var second = await OfferAsync(30 * MiB, expected: "100");

        await using var third = await OfferAsync(30 * MiB, expected: "503");

        var refusal = await third.ReadUntilAsync("}");
        Assert.All(["x-rein-reason: overloaded", "Retry-After: 1", "has no memory free"], part => Assert.Contains(part, refusal));
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        await Eventually.Holds(async () =>
        {
            using var smaller = await client.PostAsync($"{served.Proxy}local/v1/responses", new StringContent("{}".PadRight(MiB)));
            Assert.Equal("allowed", smaller.Verdict());
        });

        first.Close();
        (await OfferAsync(30 * MiB, expected: "100")).Close();
    }

    [Fact]
    public async Task ConnectionsPastTheLimit_AreRefused_UntilOthersClose()
    {
        var open = new List<Stream>();
        try
        {
            while (open.Count < Connections)
            {
                open.Add(await ExpectEventuallyAsync("GET /health HTTP/1.1"));
            }

            await using var refused = await ExpectAsync("CONNECT a.test:443 HTTP/1.1", "503");
            Assert.Contains($"already has {Connections} connections open", await refused.ReadUntilAsync("}"));
        }
        finally
        {
            open.ForEach(stream => stream.Close());
        }

        (await ExpectEventuallyAsync("GET /health HTTP/1.1")).Close();
    }

    [Fact]
    public async Task RequestsPastTheLimit_AreRefused_HoweverFewConnectionsCarryThem()
    {
        using var stop = new CancellationTokenSource();
        var handler = new SocketsHttpHandler { UseProxy = false, EnableMultipleHttp2Connections = true, ConnectCallback = TunnelAsync };
        using var client = new HttpClient(handler)
        {
            DefaultRequestVersion = HttpVersion.Version20,
            DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
        };

        // The sidecar waits for each one's body, which never comes.
        var calls = Enumerable.Range(0, Connections + 1)
            .Select(_ => client.PostAsync($"{served.Upstream}/v1/responses", new EndlessContent(), stop.Token))
            .ToList();

        using var refused = await await Task.WhenAny(calls).InTime();
        Assert.Equal("overloaded", refused.Verdict());
        Assert.Contains($"already has {Connections} requests open", await refused.Content.ReadAsStringAsync());
        await stop.CancelAsync();
        (await OfferAsync(length: 2, expected: "100")).Close();
    }

    private async ValueTask<Stream> TunnelAsync(SocketsHttpConnectionContext context, CancellationToken cancellationToken)
    {
        var stream = await ExpectEventuallyAsync($"CONNECT 127.0.0.1:{context.DnsEndPoint.Port} HTTP/1.1");
        await stream.ReadUntilAsync("\r\n");
        return stream;
    }

    /// <summary>The connections of an earlier test may still be closing.</summary>
    private async Task<Stream> ExpectEventuallyAsync(string head, string status = "200")
    {
        Stream? stream = null;
        await Eventually.Holds(async () => stream = await ExpectAsync(head, status));
        return stream!;
    }

    private Task<Stream> OfferAsync(int length, string expected) =>
        ExpectEventuallyAsync($"POST /local/v1/responses HTTP/1.1\r\nContent-Length: {length}\r\nExpect: 100-continue", expected);

    private async Task<Stream> ExpectAsync(string head, string status)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(IPAddress.Loopback, served.Proxy.Port);
            var stream = new NetworkStream(socket, ownsSocket: true);
            await stream.SendAsync($"{head}\r\nHost: localhost\r\n\r\n");
            Assert.StartsWith($"HTTP/1.1 {status} ", await stream.ReadUntilAsync("\r\n"));
            return stream;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private sealed class EndlessContent : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => throw new NotSupportedException();

        protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
        {
            await stream.FlushAsync(cancellationToken);
            await Task.Delay(Timeout.Infinite, cancellationToken);
        }

        protected override bool TryComputeLength(out long length)
        {
            length = 0;
            return false;
        }
    }

    public sealed class Fixture : IAsyncLifetime
    {
        private readonly TemporaryDirectory _folder = new();
        private MockUpstream _upstream = null!;
        private RunningProgram _serve = null!;

        internal Uri Proxy { get; private set; } = null!;

        internal string Upstream => $"http://127.0.0.1:{_upstream.PlainPort}";

        public async ValueTask InitializeAsync()
        {
            _upstream = await MockUpstream.StartAsync();
            _upstream.Handler = async context =>
            {
                await context.Request.Body.CopyToAsync(Stream.Null);
                await context.Response.WriteAsync("{}");
            };

            var manifest = Path.Combine(_folder.Path, "policy.yaml");
            await File.WriteAllTextAsync(manifest, Yaml.Policy($$"""
                connectors: [{name: local, url: "{{Upstream}}", protocol: OpenAI}]
                egress: {allow: [{connector: local}]}
                """));
            _serve = new RunningProgram(
                ReinCli.Command("serve", "-f", manifest, "--port", "0", "--admin-port", "0", "--state", Path.Combine(_folder.Path, "state")),
                environment: new Dictionary<string, string?> { ["DOTNET_GCHeapHardLimit"] = $"{384 * MiB:x}" });
            await _serve.WaitForAsync("admin-token");
            Proxy = new Uri(Regex.Match(_serve.Error, @"proxy +(\S+)").Groups[1].Value);
        }

        public async ValueTask DisposeAsync()
        {
            _serve.Dispose();
            await _upstream.DisposeAsync();
            _folder.Dispose();
        }
    }
}
