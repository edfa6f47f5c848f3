using System.Diagnostics;
using Rein.Cli.Standalone;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Scratch;
using Rein.Cli.Workspaces.Services;
using Rein.Common.Pods;
using Rein.Operator.Hosting.Standalone;
using Rein.Policy;

namespace Rein.Cli.Workspaces.Running;

/// <summary>All that surrounds one run: its sidecar, and its sandbox and services if it has any.</summary>
internal sealed class Workspace(WorkspaceOptions options, ScratchFolder scratch) : IAsyncDisposable
{
    /// <summary>The trust files and launchers, which the program reads. The CA's key is kept elsewhere.</summary>
    private readonly string _shared = scratch.Create("trust");

    private readonly RunServices _services = new(options.Services, isSandboxed: options.Sandbox is not null);
    private StandaloneMesh? _mesh;
    private Sandbox? _sandbox;

    public StandaloneMesh Mesh => _mesh ?? throw new InvalidOperationException("The workspace has not been opened.");

    public AgentSetup Setup => Mesh.Operator.SetupOf(options.Mesh.Agent);

    /// <summary>Every secret that Rein knows of in this run.</summary>
    public IEnumerable<string> Secrets => Setup.Secrets.Concat(_services.Passwords);

    /// <inheritdoc cref="Sandbox.Disarmed"/>
    public IReadOnlyList<string> Disarmed => _sandbox?.Disarmed ?? [];

    /// <summary>Returns once a program can start. Dispose it even if this fails.</summary>
    public async Task OpenAsync(CancellationToken cancellationToken)
    {
        _sandbox = options.Sandbox is { } wanted ? new Sandbox(wanted, scratch, _shared) : null;
        try
        {
            _mesh = await StandaloneMesh.StartAsync(MeshOptions());
        }
        finally
        {
            // If the network could not be made, that is why the sidecar could not listen.
            await (_sandbox?.Network.Ready ?? Task.CompletedTask);
        }

        await _mesh.Operator.AwaitCredentialsAsync(options.Mesh.Agent).WaitAsync(cancellationToken);
        if (_sandbox is not null)
        {
            await _sandbox.CompleteAsync(_mesh.Operator.Files, port => !_services.Uses(port) && _mesh.Sidecar.MayReachLoopback(port));
        }

        await _services.StartAsync(_mesh.Operator, scratch, _sandbox, _shared);
        await _services.WaitUntilReadyAsync(options.Mesh.Time, cancellationToken);
    }

    /// <summary>Points a program at the sidecar and the services, and gives the names of the keys that it can still read.</summary>
    public List<string> Govern(ProcessStartInfo start)
    {
        // In a sandbox, loopback is the program's own.
        ChildEnvironment.Govern(start.Environment, Setup, Mesh.ProxyPort, _shared, noProxy: _sandbox is null ? "" : ClientEnvironment.PodNoProxy);
        var realKeys = ChildEnvironment.RealKeysIn(start.Environment);
        start.Environment[PodContract.RunVariable] = scratch.Run;
        start.WorkingDirectory = options.WorkingFolder;
        if (options.WorkingFolder != Environment.CurrentDirectory)
        {
            start.Environment["PWD"] = options.WorkingFolder;
        }

        foreach (var (name, value) in _services.Variables)
        {
            start.Environment[name] = value;
        }

        return realKeys;
    }

    /// <exception cref="System.ComponentModel.Win32Exception">There is no such program.</exception>
    public IStartedProgram Start(ProcessStartInfo start)
    {
        string[] command = [start.FileName, .. start.ArgumentList];
        Launchers.Prepare(start, _shared);
        return _sandbox?.Start(start, command) ?? new PlainProgram(start);
    }

    public async ValueTask DisposeAsync()
    {
        await _services.DisposeAsync();
        await (_sandbox?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_mesh?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private MeshOptions MeshOptions() => options.Mesh with
    {
        StateDirectory = scratch.Create("mesh"),
        LedgerDirectory = options.Mesh.StateDirectory,
        BlockDirectory = options.Mesh.StateDirectory,
        Folders = new Folders(options.WorkingFolder, Environment.GetEnvironmentVariable("HOME"), Path.GetTempPath()),
        ConfigureOperator = hosted => options.Mesh.ConfigureOperator(hosted) with
        {
            FlagManifests = _services.ManifestsFor(options.Mesh.Agent),
            ReadsManifestsOnce = options.Sandbox is { WritesBesideManifest: true },
        },
        ConfigureEmbedding = embedded => embedded with
        {
            Run = scratch.Run,
            TrustDirectory = _shared,
            SandboxSockets = _sandbox is null ? null : _sandbox.Network.NewSocket,
            Observer = options.Observer,
        },
    };
}
