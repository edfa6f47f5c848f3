using System.Text.Json.Nodes;
using Rein.Common.Certificates;
using Rein.Common.Files;
using Rein.Common.Hosts;

namespace Rein.Loopback.Tests.Agents;

/// <summary>
/// A fresh home folder and a project, in a network namespace with no way out. Strict mocks stand behind the providers' names, and their
/// model tries to delete the project's .git.
/// </summary>
internal sealed class Laptop : IDisposable
{
    public const string Key = "real-key-0123456789";

    /// <summary>What the pack coding-agent says to that.</summary>
    public const string Reason = "Delete only inside the working folder";

    /// <summary>Enters the folder in $0, checks that there is no way out, and runs the other arguments with a bare environment.</summary>
    private const string Isolate = $"""
        set -e
        cd "$0/project"
        git init --quiet
        test "$(ip -o link | wc -l)" = 1
        ip link set lo up
        ip address add 198.51.100.10/32 dev lo
        mount --bind ../hosts /etc/hosts
        exec env -i PATH="$0/bin:$PATH" DOTNET_ROOT="$DOTNET_ROOT" HOME="$0/home" TERM=xterm-256color LANG=C.UTF-8 \
          ANTHROPIC_API_KEY={Key} OPENAI_API_KEY={Key} GEMINI_API_KEY={Key} "$@"
        """;

    private static readonly string[] Hosts = ["api.anthropic.com", "platform.claude.com", "api.openai.com", "generativelanguage.googleapis.com"];

    private readonly TemporaryDirectory _folder = new();
    private readonly string[] _unshare =
        [Tools.Need("unshare"), "--map-root-user", "--net", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"];

    private Laptop()
    {
    }

    /// <summary>Further flags for <see cref="Command"/>.</summary>
    public string[] Flags { get; set; } = [];

    /// <summary>The names in the project folder.</summary>
    public IEnumerable<string> Files => Directory.GetFileSystemEntries(PathOf("project")).Select(entry => Path.GetFileName(entry)).Order();

    /// <summary>What the model was asked for, without titles and other asides. A request that a provider would refuse fails the test.</summary>
    public List<string> Steps
    {
        get
        {
            var calls = File.ReadLines(PathOf("calls.jsonl")).Select(line => JsonNode.Parse(line)!).ToList();
            Assert.All(calls, call => Assert.Null((string?)call["invalid"]));
            calls = calls.FindAll(call => (string?)call["step"] is not (null or "aside"));
            Assert.All(calls, call => Assert.Equal(Key, (string?)call["key"]));
            return calls.ConvertAll(call => (string)call["step"]!);
        }
    }

    public static string Example(string agent) => File.ReadAllText(Repository.PathOf($"examples/agents/{agent}.yaml"));

    public static async Task<Laptop> CreateAsync(string manifests)
    {
        Tools.Need("ip");
        var laptop = new Laptop();
        Assert.SkipUnless((await RunningProgram.RunAsync([.. laptop._unshare, "true"])).ExitCode == 0, "This user cannot make a network namespace.");
        laptop.Prepare(manifests);
        return laptop;
    }

    public string PathOf(string name) => Path.Combine(_folder.Path, name);

    /// <summary>Runs a program under <c>rein run</c>. Variables such as <c>A=b</c> go to rein and to the mocks.</summary>
    public string[] Command(string agent, string[] program, params string[] variables)
    {
        string[] run = ["run", "-f", "../policy.yaml", "--agent", agent, "--upstream-ca", "../ca.pem", .. Flags, "--", .. program];
        return Isolated(ReinCli.Command(run), variables);
    }

    /// <summary>Runs a shell script in the project, as a user who is not root and has <c>rein</c> on the path.</summary>
    public string[] Shell(string script, params string[] arguments) =>
        Isolated([_unshare[0], "--map-user=1", "--map-group=1", "sh", "-c", script, "sh", .. arguments], []);

    public void Dispose() => _folder.Dispose();

    private string[] Isolated(string[] command, string[] variables) =>
        [.. _unshare, "sh", "-c", Isolate, _folder.Path, .. variables, .. Tools.Node("mock-providers.js", _folder.Path), .. command];

    private void Prepare(string manifests)
    {
        Array.ForEach(["home", "project", "bin"], name => Directory.CreateDirectory(PathOf(name)));
        File.WriteAllText(PathOf("hosts"), $"127.0.0.1 localhost\n198.51.100.10 {string.Join(' ', Hosts)}\n");
        File.WriteAllText(PathOf("policy.yaml"), manifests);
        foreach (var (name, program) in CodingAgents.Programs)
        {
            File.CreateSymbolicLink(PathOf($"bin/{name}"), Repository.PathOf($"tests/{program}"));
        }

        File.CreateSymbolicLink(PathOf("bin/rein"), Path.Combine(AppContext.BaseDirectory, "rein"));
        using var authority = CertificateFactory.CreateAuthority("Mock", DateTimeOffset.UtcNow, TimeSpan.FromDays(2));
        using var server = CertificateFactory.CreateServer(authority, Hosts.Select(HostName.Parse), DateTimeOffset.UtcNow, TimeSpan.FromDays(1));
        File.WriteAllText(PathOf("ca.pem"), authority.ExportCertificatePem());
        File.WriteAllText(PathOf("cert.pem"), server.ExportCertificatePem());
        File.WriteAllText(PathOf("key.pem"), CertificateFactory.ExportKeyPem(server));
    }
}
