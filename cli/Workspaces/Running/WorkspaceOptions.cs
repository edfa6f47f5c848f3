using Rein.Cli.Standalone;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Services;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Cli.Workspaces.Running;

/// <summary>What one run is to have around it.</summary>
internal sealed record WorkspaceOptions
{
    /// <summary>Its state folder is the one that lasts between runs.</summary>
    public required MeshOptions Mesh { get; init; }

    public string WorkingFolder { get; init; } = Environment.CurrentDirectory;

    /// <summary>Null for none.</summary>
    public SandboxOptions? Sandbox { get; init; }

    public ServiceOptions Services { get; init; } = new();

    public Action<Observation>? Observer { get; init; }

    /// <summary>The same run in another folder.</summary>
    /// <param name="project">All that it may write.</param>
    /// <param name="working">Where in that it starts.</param>
    public WorkspaceOptions In(string project, string working) =>
        this with { WorkingFolder = working, Sandbox = Sandbox is null ? null : Sandbox with { Project = project } };
}
