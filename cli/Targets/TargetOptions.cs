using System.CommandLine;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face;

namespace Rein.Cli.Targets;

/// <summary>The flags that say which Rein a command acts on, and in which namespace.</summary>
internal sealed class TargetOptions
{
    private readonly Option<string?> _namespace =
        new("--namespace", "-n") { Description = "The namespace. By default the context's.", HelpName = "NAME" };
    private readonly Option<bool> _all = new("--all-namespaces", "-A") { Description = "Every namespace." };
    private readonly Option<string?> _context = Context();
    private readonly Option<string?> _kubeconfig = Kubeconfig();
    private readonly Option<string?> _state = new("--state")
    {
        Description = "The state folder of a standalone Rein. With none of these three, a running rein serve is used, else the cluster.",
        HelpName = "DIR",
    };

    public TargetOptions(Command command, bool allNamespaces = true)
    {
        Option[] options = allNamespaces ? [_namespace, _all, _context, _kubeconfig, _state] : [_namespace, _context, _kubeconfig, _state];
        Array.ForEach(options, command.Add);
    }

    public static Option<string?> Context() => new("--context") { Description = "The kubeconfig context to use.", HelpName = "NAME" };

    public static Option<string?> Kubeconfig() =>
        new("--kubeconfig") { Description = "The kubeconfig. By default as kubectl finds it.", HelpName = "FILE" };

    public static string ValidName(string name) =>
        ResourceNames.IsValid(name) ? name : throw new UserException($"'{name}' is not a valid name: {ResourceNames.Advice}.");

    public bool NamesNamespace(ParseResult parsed) => parsed.GetValue(_namespace) is not null;

    /// <summary>The state folder that was named, or the default one if there is no cluster that could be meant.</summary>
    public string? StateDirectory(ParseResult parsed) =>
        NamesCluster(parsed) ? null : parsed.GetValue(_state) ?? (ClusterTarget.IsConfigured ? null : LocalTarget.DefaultStateDirectory);

    /// <summary>For a command that needs only the ledger or the blocks, and so works on a state folder whose Rein is not running.</summary>
    public async Task<Target> OpenAsync(ParseResult parsed)
    {
        if (StateDirectory(parsed) is not { } folder || !Directory.Exists(folder) || LocalTarget.AddressIn(folder) is not null)
        {
            return Connect(parsed);
        }

        var ns = parsed.GetValue(_namespace) is { } named ? ValidName(named) : null;
        var host = await IdleOperator.StartAsync(Path.GetFullPath(folder));
        return new LocalTarget(host.Address, folder) { Host = host, Namespace = ns, AllNamespaces = parsed.GetValue(_all) };
    }

    public Target Connect(ParseResult parsed)
    {
        var (state, all) = (parsed.GetValue(_state), parsed.GetValue(_all));
        var ns = parsed.GetValue(_namespace) is { } named ? ValidName(named) : null;
        if (state is not null && NamesCluster(parsed))
        {
            throw new UserException("--state names a standalone Rein, and --context and --kubeconfig a cluster. Give only one kind.");
        }

        if (!NamesCluster(parsed) && LocalTarget.AddressIn(state ?? LocalTarget.DefaultStateDirectory) is { } address)
        {
            var local = new LocalTarget(address, state ?? LocalTarget.DefaultStateDirectory) { Namespace = ns, AllNamespaces = all };
            if (state is null)
            {
                // A forgotten rein serve must not quietly take a block that was meant for a cluster.
                Messages.Say($"Using {local}. For a cluster, give --context.");
            }

            return local;
        }

        // Someone who has no cluster and has only used rein run means the default folder.
        if (StateDirectory(parsed) is { } folder && (state is not null || Directory.Exists(folder)))
        {
            throw new UserException($"No Rein is running with its state in {folder}. Start one with rein serve -f PATH --state {folder}.");
        }

        if (!NamesCluster(parsed) && AdminProtocol.ProcessesIn(LocalTarget.DefaultStateDirectory) > 0)
        {
            Messages.Say($"Using the cluster. For the runs on this machine, give --state {LocalTarget.DefaultStateDirectory}.");
        }

        var configuration = ClusterTarget.Load(parsed.GetValue(_kubeconfig), parsed.GetValue(_context));
        var usual = string.IsNullOrEmpty(configuration.Namespace) ? "default" : configuration.Namespace;
        return new ClusterTarget(configuration) { Namespace = ns ?? usual, AllNamespaces = all };
    }

    private bool NamesCluster(ParseResult parsed) => (parsed.GetValue(_context) ?? parsed.GetValue(_kubeconfig)) is not null;
}
