using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Rein.Loopback.Tests.Proxy.Tls;

public sealed class InterceptionTests
{
    private static readonly string Manifests = Yaml.Allow("{host: a.test}, {host: b.test}") + Yaml.Key("key-for-b-0123456789", "hosts: [b.test]");

    [Theory]
    [InlineData("a.test:443", "a.test", "b.test", "CONNECT target")]
    [InlineData("a.test:443", "b.test", "b.test", "CONNECT target")]
    [InlineData("b.test:443", "a.test", "b.test", "TLS server name")]
    [InlineData("b.test:443", "b.test", "b.test:80", "port 80")]
    public async Task ConnectTargetSniAndHost_MustAgree(string target, string serverName, string host, string cause)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        await using var tls = new SslStream(await mesh.ConnectAsync(target));
        await tls.AuthenticateAsClientAsync(mesh.TlsOptions(host: serverName));

        await tls.SendAsync($"GET / HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n");

        var response = await tls.ReadToEndAsync();
        Assert.StartsWith("HTTP/1.1 403", response);
        Assert.Contains(cause, response);
        Assert.Empty(mesh.Upstream.Dialled);
    }

    [Fact]
    public async Task UntrustedUpstream_NeverGetsTheKey()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests, options => options with { UpstreamCaBundle = "" });

        var response = await mesh.Client.GetAsync("https://b.test/");

        Assert.Equal(HttpStatusCode.BadGateway, response.StatusCode);
        Assert.Contains("certificate is not trusted", await response.Content.ReadAsStringAsync());
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task UpstreamWithAnotherHostsCertificate_NeverGetsTheKey()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Upstream.CertificateName = "a.test";

        Assert.Equal("upstream_unreachable", await mesh.VerdictAsync("https://b.test/"));
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task LargeClientHello_InManyRecordsAndReads_GetsTheRightCertificate()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        await using var tls = new SslStream(new FragmentingStream(await mesh.ConnectAsync("203.0.113.10:443")));
        var options = mesh.TlsOptions(host: "a.test");
        options.ApplicationProtocols =
        [
            .. Enumerable.Range(0, 12).Select(n => new SslApplicationProtocol(new string('x', 200) + n)),
            SslApplicationProtocol.Http11,
        ];

        await tls.AuthenticateAsClientAsync(options).InTime();

        Assert.True(((X509Certificate2)tls.RemoteCertificate!).MatchesHostname("a.test"));
    }

    [Fact]
    public async Task Certificates_PassStrictVerification()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);

        var openssl = await RunningProgram.RunAsync(
        [
            Tools.Need("openssl"), "s_client", "-proxy", $"127.0.0.1:{mesh.Mesh.ProxyPort}", "-connect", "a.test:443", "-CAfile", mesh.CaFile,
            "-x509_strict", "-purpose", "sslserver", "-verify_hostname", "a.test", "-verify_return_error",
        ]);

        Assert.Contains("Verify return code: 0 (ok)", openssl.Succeeded());
    }

    [Fact]
    public async Task Authority_SurvivesARestart_AndOnlyItsOwnerReadsTheKey()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        var before = await File.ReadAllTextAsync(mesh.CaFile);

        await mesh.RestartAsync();

        Assert.Equal(before, await File.ReadAllTextAsync(mesh.CaFile));
        Assert.DoesNotContain("PRIVATE KEY", before + await File.ReadAllTextAsync(Path.Combine(mesh.StateDirectory, "bundle.crt")));
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(Path.Combine(mesh.StateDirectory, "ca.key")));
        }
    }

    [Fact]
    public async Task Bundle_HoldsThePublicRootsAndTheUpstreamRootsToo()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        var bundle = new X509Certificate2Collection();

        bundle.ImportFromPemFile(Path.Combine(mesh.StateDirectory, "bundle.crt"));

        Assert.Contains(bundle, root => root.Subject.Contains("Rein interception CA"));
        Assert.Contains(bundle, root => root.Subject.Contains("Mock upstreams"));
        Assert.Contains(bundle, root => root.Subject.Contains("ISRG Root X1"));
    }

    /// <summary>Sends the first TLS record as many small ones, each in a write of its own.</summary>
    private sealed class FragmentingStream(Stream inner) : Sidecar.Io.Bodies.AsyncStream(inner)
    {
        private bool _helloSent;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            Inner.ReadAsync(buffer, cancellationToken);

        public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            if (_helloSent)
            {
                await Inner.WriteAsync(buffer, cancellationToken);
                return;
            }

            _helloSent = true;
            foreach (var piece in buffer[5..].ToArray().Chunk(200))
            {
                await Inner.WriteAsync((byte[])[0x16, 0x03, 0x01, 0, (byte)piece.Length], cancellationToken);
                await Task.Delay(2, cancellationToken);
                await Inner.WriteAsync(piece, cancellationToken);
            }
        }
    }
}
