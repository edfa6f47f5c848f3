using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants;

/// <summary>The flags that say where grants are kept.</summary>
internal sealed class StoreOptions
{
    private readonly Option<string?> _namespace = new("--namespace", "-n") { Description = "By default the context's.", HelpName = "NAME" };
    private readonly Option<string?> _context = new("--context") { Description = "The kubeconfig context.", HelpName = "NAME" };
    private readonly Option<string?> _kubeconfig = new("--kubeconfig") { Description = "The kubeconfig file.", HelpName = "FILE" };
    private readonly Option<string?> _state = GrantLocation.Option();

    private readonly Option<bool> _standalone = new("--standalone")
    {
        Description = "Keep grants on this machine, for rein run and rein serve. The default with --state, or with no kubeconfig.",
    };

    public void AddTo(Command command)
    {
        foreach (var option in new Option[] { _namespace, _context, _kubeconfig, _standalone, _state })
        {
            option.Recursive = true;
            command.Add(option);
        }
    }

    public IGrantStore Open(ParseResult parsed)
    {
        var (ns, context, file) = (parsed.GetValue(_namespace), parsed.GetValue(_context), parsed.GetValue(_kubeconfig));
        var wantsCluster = (ns ?? context ?? file) is not null;
        var wantsStandalone = parsed.GetValue(_standalone) || parsed.GetValue(_state) is not null;
        if (wantsCluster && wantsStandalone)
        {
            throw new UserException("--standalone and --state cannot be used together with --namespace, --context or --kubeconfig.");
        }

        if (wantsStandalone || !(wantsCluster || ClusterTarget.IsConfigured))
        {
            return new LocalGrantStore(GrantLocation.Of(parsed.GetValue(_state)), Messages.Report);
        }

        var cluster = ClusterTarget.Load(file, context);
        return new ClusterGrantStore(cluster, ns ?? cluster.Namespace ?? "default");
    }
}
