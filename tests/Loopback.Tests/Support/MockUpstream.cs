using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Common.Certificates;
using Rein.Common.Hosts;
using Rein.Sidecar.Hosting;
using Rein.Sidecar.Io.Network;

namespace Rein.Loopback.Tests.Support;

/// <summary>A request as the upstream saw it.</summary>
internal sealed record SeenRequest(string Method, string Target, string Protocol, IReadOnlyDictionary<string, string> Headers);

/// <summary>
/// The whole network behind a test's sidecar. Every name resolves, and every connection lands on loopback: port 443 on
/// a TLS server with a certificate for any name, <see cref="PlainHttp2Port"/> on HTTP/2, and the rest on plain HTTP.
/// </summary>
internal sealed class MockUpstream : UpstreamNetwork, IAsyncDisposable
{
    public const int PlainHttp2Port = 50051;

    /// <summary>Reserved for documentation, and never dialled.</summary>
    public static readonly IPAddress PublicAddress = IPAddress.Parse("203.0.113.10");

    private static readonly X509Certificate2 Authority = CertificateFactory.CreateAuthority(
        "Mock upstreams",
        DateTimeOffset.UtcNow,
        TimeSpan.FromDays(2));

    private readonly WebApplication _app;
    private ListenOptions _tls = null!;
    private ListenOptions _plain = null!;
    private ListenOptions _plainHttp2 = null!;

    public MockUpstream()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(Listen);
        _app = builder.Build();
        _app.UseWebSockets();
        _app.Run(context =>
        {
            var headers = context.Request.Headers.ToDictionary(
                header => header.Key,
                header => header.Value.ToString(),
                StringComparer.OrdinalIgnoreCase);
            var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
            Requests.Enqueue(new SeenRequest(context.Request.Method, target, context.Request.Protocol, headers));
            return Handler(context);
        });
    }

    public static string CaBundle => Authority.ExportCertificatePem();

    /// <summary>Answers every request. The default is <see cref="MockRoutes"/>.</summary>
    public RequestDelegate Handler { get; set; } = MockRoutes.HandleAsync;

    public ConcurrentQueue<SeenRequest> Requests { get; } = [];

    public SeenRequest Last => Requests.Last();

    /// <summary>Names that resolve to something other than <see cref="PublicAddress"/>.</summary>
    public ConcurrentDictionary<string, IPAddress[]> Names { get; } = [];

    public ConcurrentQueue<string> LookedUp { get; } = [];

    public ConcurrentQueue<IPEndPoint> Dialled { get; } = [];

    /// <summary>Ports that lead to a test's own server on loopback.</summary>
    public ConcurrentDictionary<int, IPEndPoint> Ports { get; } = [];

    /// <summary>Set to present a certificate for the wrong name.</summary>
    public string? CertificateName { get; set; }

    /// <summary>The real loopback ports, for a sidecar in another process.</summary>
    public int PlainPort => _plain.IPEndPoint!.Port;

    public int TlsPort => _tls.IPEndPoint!.Port;

    public static async Task<MockUpstream> StartAsync()
    {
        var upstream = new MockUpstream();
        await upstream._app.StartAsync();
        return upstream;
    }

    public override Task<IPAddress[]> LookUpAsync(string host)
    {
        LookedUp.Enqueue(host);
        return Task.FromResult(Names.GetValueOrDefault(host, [PublicAddress]));
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    protected override ValueTask<Socket> ConnectAsync(IPEndPoint endpoint, TimeSpan timeout, CancellationToken cancellationToken)
    {
        Dialled.Enqueue(endpoint);
        var listener = endpoint.Port switch
        {
            Destination.HttpsPort => _tls,
            PlainHttp2Port => _plainHttp2,
            _ => _plain,
        };
        return base.ConnectAsync(Ports.GetValueOrDefault(endpoint.Port) ?? listener.IPEndPoint!, timeout, cancellationToken);
    }

    private void Listen(KestrelServerOptions kestrel)
    {
        kestrel.Limits.MaxRequestBodySize = null;
        kestrel.Listen(IPAddress.Loopback, 0, listener => _plain = listener);
        kestrel.Listen(IPAddress.Loopback, 0, listener => (_plainHttp2 = listener).Protocols = HttpProtocols.Http2);
        kestrel.Listen(IPAddress.Loopback, 0, listener => (_tls = listener).UseHttps(new TlsHandshakeCallbackOptions
        {
            OnConnection = handshake =>
            {
                var name = CertificateName ?? (handshake.ClientHelloInfo.ServerName is { Length: > 0 } sni ? sni : "127.0.0.1");
                var certificate = CertificateFactory.CreateServer(Authority, [HostName.Parse(name)], DateTimeOffset.UtcNow, TimeSpan.FromDays(1));
                var context = SslStreamCertificateContext.Create(certificate, null, offline: true);
                return ValueTask.FromResult(new SslServerAuthenticationOptions { ServerCertificateContext = context });
            },
        }));
    }
}
