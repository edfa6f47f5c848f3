using System.Diagnostics;
using System.Net.Sockets;
using Rein.Cli.Workspaces.Programs;
using Rein.Common.Pods;

namespace Rein.Cli.Workspaces.Sandboxing.Network;

/// <summary>A network namespace with no link to any other. Its connections and DNS queries go to the sidecar's sockets in it.</summary>
internal sealed class SandboxNetwork : IDisposable
{
    /// <summary>Its own address, from the range for documentation. Without one, a program would find no route and never connect.</summary>
    public const string Address = "192.0.2.1";

    /// <summary>The terminal's signals are for the program alone.</summary>
    private const string SetUp = $"""
        set -e
        trap '' HUP INT QUIT TERM
        printf '%s\n' 'link set lo up' 'address add {Address}/32 dev lo' 'route add default dev lo src {Address}' | "$1" -batch -
        "$2" "$3"
        shift 3
        exec "$@"
        """;

    private static readonly string Rules = $$"""
        table ip rein {
          set host_ports { type inet_service; }
          chain output {
            type nat hook output priority -100
            meta l4proto { tcp, udp } th dport 53 redirect to :{{PodContract.DnsPort}}
            ip daddr 127.0.0.1 tcp dport @host_ports redirect to :{{PodContract.CapturePort}}
            ip daddr { 127.0.0.0/8, {{Address}} } return
            meta l4proto tcp redirect to :{{PodContract.CapturePort}}
          }
        }
        """;

    private readonly Process _holder;
    private readonly Lock _lock = new();
    private readonly Socket _channel = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private int[] _hostPorts = [];

    /// <summary>It is made in the background, until <see cref="Ready"/>.</summary>
    /// <param name="folder">A private folder.</param>
    public SandboxNetwork(string folder)
    {
        if (SandboxTools.Lack() is { } lack)
        {
            throw new NoSandboxException(lack);
        }

        var start = SandboxTools.Describe(
        [
            SandboxTools.PathOf("unshare"), "--user", "--map-root-user", "--net", "/bin/sh", "-c", SetUp, "sh",
            SandboxTools.PathOf("ip"), SandboxTools.PathOf("nft"), Rules, .. OwnCommand(), NetworkHolder.Argument,
        ]);
        start.WorkingDirectory = folder;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        foreach (var name in (string[])["DOTNET_ROOT", "DOTNET_BUNDLE_EXTRACT_BASE_DIR", "HOME"])
        {
            start.Environment[name] = Environment.GetEnvironmentVariable(name);
        }

        _holder = Process.Start(start)!;
        Ready = ConnectAsync();
    }

    /// <summary>Fails with a <see cref="NoSandboxException"/>.</summary>
    public Task Ready { get; }

    /// <summary>The start of a command that runs in this network, with the right to change it.</summary>
    public string[] Enter =>
        [SandboxTools.PathOf("nsenter"), "--preserve-credentials", $"--user=/proc/{_holder.Id}/ns/user", $"--net=/proc/{_holder.Id}/ns/net"];

    public Socket NewSocket(SocketType type)
    {
        Ready.GetAwaiter().GetResult();
        lock (_lock)
        {
            _channel.Send([(byte)type]);
            return SocketPassing.Receive(_channel);
        }
    }

    /// <summary>Sends connections to these loopback ports to the sidecar, and so to the machine's. All others are the sandbox's own.</summary>
    public async Task CaptureLoopbackAsync(IEnumerable<int> ports)
    {
        int[] wanted = [.. ports.Except([PodContract.ProxyPort, PodContract.CapturePort, PodContract.DnsPort]).Order()];
        if (wanted.SequenceEqual(_hostPorts))
        {
            return;
        }

        var add = wanted is [] ? "" : $"add element ip rein host_ports {{ {string.Join(", ", wanted)} }}";
        var nft = await Finished.RunAsync(SandboxTools.Describe([.. Enter, SandboxTools.PathOf("nft"), $"flush set ip rein host_ports; {add}"]));
        _hostPorts = nft.Succeeded ? wanted : _hostPorts;
    }

    public void Dispose()
    {
        _channel.Dispose();
        _holder.Kill();
        _holder.Dispose();
    }

    private static string[] OwnCommand() =>
        Path.GetFileName(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "rein.dll")]
            : [Environment.ProcessPath!];

    private static string Explain(string error)
    {
        var said = error.Split('\n')[0].Trim();
        var advice = said.StartsWith("unshare", StringComparison.Ordinal) || said.Contains("not permitted", StringComparison.Ordinal)
            ? "This user may not make a user namespace. See the sysctls user.max_user_namespaces and "
              + "kernel.apparmor_restrict_unprivileged_userns, or the container's seccomp profile."
            : "The kernel needs nftables with NAT (the modules nft_chain_nat and nft_redir).";
        return $"{said}. {advice}";
    }

    private async Task ConnectAsync()
    {
        if (await _holder.StandardOutput.ReadLineAsync() is null)
        {
            throw new NoSandboxException(Explain(await _holder.StandardError.ReadToEndAsync()));
        }

        // The folder's own path may be too long for a socket's address.
        _channel.Connect(new UnixDomainSocketEndPoint($"/proc/{_holder.Id}/cwd/{NetworkHolder.SocketName}"));
    }
}
