using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Operator.Face.Cluster;

namespace Rein.Cli.Installing;

/// <summary>The flags that say where Rein's release is.</summary>
internal sealed class ReleaseFlags
{
    private readonly Option<string> _namespace = new("--namespace", "-n")
    {
        Description = "The operator's namespace.",
        HelpName = "NAME",
        DefaultValueFactory = _ => "rein-system",
    };

    private readonly Option<string?> _context = TargetOptions.Context();
    private readonly Option<string?> _kubeconfig = TargetOptions.Kubeconfig();

    public ReleaseFlags(Command command) => Array.ForEach<Option>([_namespace, _context, _kubeconfig], command.Add);

    public string Namespace(ParseResult parsed) => TargetOptions.ValidName(parsed.GetRequiredValue(_namespace));

    public ClusterClient Connect(ParseResult parsed) =>
        new(ClusterTarget.Load(parsed.GetValue(_kubeconfig), parsed.GetValue(_context)), Namespace(parsed));

    public Helm Helm(ParseResult parsed)
    {
        List<string> flags = [$"--namespace={Namespace(parsed)}"];
        if (parsed.GetValue(_context) is { } context)
        {
            flags.Add($"--kube-context={context}");
        }

        if (parsed.GetValue(_kubeconfig) is { } kubeconfig)
        {
            flags.Add($"--kubeconfig={kubeconfig}");
        }

        return new Helm(flags);
    }
}
