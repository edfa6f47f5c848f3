using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Grants;
using Rein.Cli.Standalone;
using Rein.Cli.Targets;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Services;
using Rein.Common;

namespace Rein.Cli.Workspaces.Running;

/// <summary>The flags that <c>rein run</c> and <c>rein eval</c> share.</summary>
internal sealed class WorkspaceFlags
{
    private readonly Option<string> _manifests = SharedOptions.Manifests();
    private readonly Option<string> _agent = SharedOptions.Agent("The agent that the program runs as.");
    private readonly Option<string?> _namespace = SharedOptions.Namespace();
    private readonly Option<string> _state =
        SharedOptions.State("The folder for grants, blocks and the ledger, so that they carry over between runs.");
    private readonly Option<string[]> _read = new("--read") { Description = "A path that the sandbox may read. Repeatable.", HelpName = "PATH" };
    private readonly Option<string[]> _write = new("--write") { Description = "A path that the sandbox may write. Repeatable.", HelpName = "PATH" };
    private readonly UpstreamOptions _upstream = new();
    private readonly ServiceFlags _services = new();

    public void AddTo(Command command)
    {
        _agent.Required = true;
        Array.ForEach<Option>([_manifests, _agent, _namespace, _state, _read, _write], command.Add);
        _services.AddTo(command);
        _upstream.AddTo(command);
    }

    public WorkspaceOptions Read(ParseResult parsed, bool isSandboxed)
    {
        var state = Path.GetFullPath(parsed.GetRequiredValue(_state));
        var sandbox = new SandboxOptions
        {
            Project = Environment.CurrentDirectory,
            ManifestPath = Path.GetFullPath(parsed.GetRequiredValue(_manifests)),
            Readable = [.. (parsed.GetValue(_read) ?? []).Select(FullPath)],
            Writable = [.. (parsed.GetValue(_write) ?? []).Select(FullPath)],
            Hidden = [state, LocalTarget.DefaultStateDirectory, GrantLocation.SettingsDirectory],
        };
        if (!isSandboxed && sandbox.Readable.Count + sandbox.Writable.Count > 0)
        {
            throw new UserException("--read and --write say what a sandbox may touch, and this run has none. Add --sandbox.");
        }

        var mesh = new MeshOptions
        {
            ManifestPath = parsed.GetRequiredValue(_manifests),
            StateDirectory = state,
            Grants = GrantLocation.Of(state),
            ConfigureOperator = hosted => hosted.WithNotifications(),
            Agent = parsed.GetRequiredValue(_agent),
            Namespace = parsed.GetValue(_namespace),
            UpstreamCaBundle = _upstream.CaBundle(parsed),
            UpstreamProxy = _upstream.Proxy(parsed),
            Record = _ => { },
        };
        return new WorkspaceOptions { Mesh = mesh, Sandbox = isSandboxed ? sandbox : null, Services = _services.Read(parsed) };
    }

    private static string FullPath(string path) =>
        path.Length > 0 ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) : throw new UserException("--read and --write need a path.");
}
