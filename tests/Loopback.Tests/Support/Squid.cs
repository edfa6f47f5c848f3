using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Rein.Common.Certificates;
using Rein.Common.Files;
using Rein.Common.Hosts;

namespace Rein.Loopback.Tests.Support;

/// <summary>Debian's Squid on loopback, with a password and a TLS port. It knows only the names that lead to loopback.</summary>
internal sealed class Squid : IDisposable
{
    public const string Login = "agents:p%40ss";

    private readonly TemporaryDirectory _folder = new();
    private RunningProgram? _program;

    public int Port { get; } = FreePort();

    public int TlsPort { get; } = FreePort();

    /// <summary>Of the authority behind its TLS port.</summary>
    public string CaPem { get; private set; } = "";

    public string Log => _program!.Output + _program.Error + File.ReadAllText(PathOf("access.log"));

    public static async Task<Squid> StartAsync()
    {
        var (program, squid) = (Tools.Need("squid"), new Squid());
        await squid.PrepareAsync();
        squid._program = new RunningProgram([program, "-N", "-d", "1", "-n", $"rein{squid.Port}", "-f", squid.PathOf("squid.conf")]);
        await squid._program.WaitForAsync("Accepting HTTPS");
        return squid;
    }

    public void Dispose()
    {
        _program?.Dispose();
        _folder.Dispose();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private string PathOf(string name) => Path.Combine(_folder.Path, name);

    private async Task PrepareAsync()
    {
        using var authority = CertificateFactory.CreateAuthority("Corporate", DateTimeOffset.UtcNow, TimeSpan.FromDays(1));
        using var own = CertificateFactory.CreateServer(authority, [HostName.Parse("127.0.0.1")], DateTimeOffset.UtcNow, TimeSpan.FromHours(1));
        CaPem = authority.ExportCertificatePem();
        var hash = (await RunningProgram.RunAsync([Tools.Need("openssl"), "passwd", "-apr1", "p@ss"])).Succeeded();
        File.WriteAllText(PathOf("own.pem"), $"{own.ExportCertificatePem()}\n{own.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem()}\n");
        File.WriteAllText(PathOf("passwords"), $"agents:{hash}\n");
        File.WriteAllText(PathOf("hosts"), "127.0.0.1 a.test b.test\n");
        File.WriteAllText(PathOf("access.log"), "");
        File.WriteAllText(PathOf("squid.conf"), $"""
            http_port 127.0.0.1:{Port}
            https_port 127.0.0.1:{TlsPort} tls-cert={PathOf("own.pem")}
            auth_param basic program /usr/lib/squid/basic_ncsa_auth {PathOf("passwords")}
            acl known proxy_auth REQUIRED
            http_access allow known
            hosts_file {PathOf("hosts")}
            dns_nameservers 127.0.0.1
            access_log stdio:{PathOf("access.log")}
            cache_log /dev/null
            cache deny all
            pid_filename none
            pinger_enable off
            netdb_filename none
            visible_hostname proxy.test

            """);

        // Started as root, it becomes another user.
        (await RunningProgram.RunAsync(["chmod", "-R", "a+rwX", _folder.Path])).Succeeded();
    }
}
