using System.Net;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Network;

namespace Rein.Cli.Workspaces.Sandboxing.Files;

/// <summary>What every sandbox is shown of the machine, and what never. Anything else, such as /run and /var, is not there.</summary>
internal static class SystemFiles
{
    private static readonly string[] Folders =
        ["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/etc", "/opt", "/sys", "/nix/store", "/var/lib/dpkg"];

    /// <summary>Root could read these.</summary>
    private static readonly string[] Secrets =
    [
        "/etc/shadow", "/etc/shadow-", "/etc/gshadow", "/etc/gshadow-", "/etc/ssl/private", "/etc/pki/tls/private", "/etc/kubernetes",
        "/etc/ssh/ssh_host_rsa_key", "/etc/ssh/ssh_host_ecdsa_key", "/etc/ssh/ssh_host_ed25519_key",
    ];

    /// <summary>Each names a file that a Credential's source may log in with.</summary>
    private static readonly string[] KeyFileVariables =
    [
        "GOOGLE_APPLICATION_CREDENTIALS", "AWS_SHARED_CREDENTIALS_FILE", "AWS_WEB_IDENTITY_TOKEN_FILE", "AZURE_FEDERATED_TOKEN_FILE",
        "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE", "AZURE_CLIENT_CERTIFICATE_PATH", "KUBECONFIG",
    ];

    /// <param name="own">A private folder, for the files that stand in for the machine's.</param>
    public static List<Mount> Shown(string own)
    {
        File.WriteAllText(Path.Combine(own, "hosts"), $"127.0.0.1 localhost {Dns.GetHostName()}\n");
        File.WriteAllText(Path.Combine(own, "resolv.conf"), $"nameserver {SandboxNetwork.Address}\n");
        return
        [
            .. Folders.SelectMany(ProgramFiles.Show),
            new("/proc", Access.Kernel),
            new("/dev", Access.Kernel),
            .. from name in (string[])["hosts", "resolv.conf"]
               where Path.Exists($"/etc/{name}")
               select new Mount(Paths.Real($"/etc/{name}"), Access.Read) { Source = Path.Combine(own, name) },
        ];
    }

    public static IEnumerable<Mount> Covers()
    {
        var named = KeyFileVariables.SelectMany(name => (Environment.GetEnvironmentVariable(name) ?? "").Split(':')).Where(File.Exists);
        return Secrets.Concat(named).Concat(Sockets()).Select(path => new Mount(path, Access.Hidden) { MayBeLinked = true });
    }

    /// <summary>A socket can be used even where its folder is read-only.</summary>
    private static IEnumerable<string> Sockets()
    {
        const int PathColumn = 7;
        return File.ReadLines("/proc/net/unix")
            .Select(line => line.Split(' ', PathColumn + 1, StringSplitOptions.RemoveEmptyEntries).ElementAtOrDefault(PathColumn))
            .OfType<string>()
            .Where(path => path.StartsWith('/'))
            .Distinct();
    }
}
