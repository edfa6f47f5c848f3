using System.ComponentModel;
using System.Diagnostics;
using System.Net.NetworkInformation;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Files;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Cli.Workspaces.Sandboxing.Repositories;
using Rein.Cli.Workspaces.Scratch;
using Rein.Operator.Hosting.Standalone;

namespace Rein.Cli.Workspaces.Sandboxing;

/// <summary>A run's boundary: one network, one private home and one temporary folder, for its program and its services.</summary>
internal sealed class Sandbox : IAsyncDisposable
{
    private static readonly TimeSpan PortInterval = TimeSpan.FromSeconds(1);

    /// <summary>They lead to the machine's sockets and folders, which are not there.</summary>
    private static readonly string[] Unset =
    [
        "SSH_AUTH_SOCK", "GPG_AGENT_INFO", "DBUS_SESSION_BUS_ADDRESS", "DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY", "DOCKER_HOST", "TMUX",
        "TMPDIR", "TMP", "TEMP", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME",
    ];

    private readonly SandboxOptions _options;
    private readonly ScratchFolder _scratch;
    private readonly ProgramFiles _programs = new(SandboxOptions.PrivateFolders);
    private readonly List<Mount> _common;
    private readonly List<FileView> _views = [];
    private readonly Task<ProjectSurvey> _surveying;
    private readonly CancellationTokenSource _ended = new();
    private readonly string _startedAt;
    private Func<GoverningFiles> _governing = () => new([], []);
    private ProjectSurvey? _survey;

    /// <summary>It is made in the background, while the sidecar starts.</summary>
    /// <param name="options">What it may touch.</param>
    /// <param name="scratch">The run's folder.</param>
    /// <param name="trustDirectory">The one part of that folder which the program reads.</param>
    public Sandbox(SandboxOptions options, ScratchFolder scratch, string trustDirectory)
    {
        options.Check();
        (_options, _scratch) = (options, scratch);
        var own = scratch.Create("sandbox");
        Network = new SandboxNetwork(own);
        _startedAt = Path.Combine(own, "hosts");
        _common =
        [
            .. SystemFiles.Shown(own),
            new("/tmp", Access.Write) { Source = scratch.Create("tmp") },
            new("/var/tmp", Access.Write) { Source = scratch.Create("tmp") },
            new(SandboxOptions.PrivateFolders[0], Access.Write) { Source = scratch.Create("home") },
            new(trustDirectory, Access.Read) { Source = trustDirectory },
        ];
        _surveying = ProjectSurvey.TakeAsync(options);
    }

    public SandboxNetwork Network { get; }

    /// <summary>Known once it is disposed: the files that the program wrote and Git would have run, which have been set aside.</summary>
    public IReadOnlyList<string> Disarmed { get; private set; } = [];

    /// <param name="governing">The files of the manifests and Credentials, which may change.</param>
    /// <param name="isCaptured">Whether a port of the machine's loopback is to be reached through the sidecar.</param>
    public async Task CompleteAsync(Func<GoverningFiles> governing, Func<int, bool> isCaptured)
    {
        (_governing, _survey) = (governing, await _surveying);
        File.WriteAllText(Path.Combine(_scratch.Create("home"), ".gitconfig"), _survey.GitIdentity);
        await Network.CaptureLoopbackAsync(HostPorts().Where(isCaptured));
        _ = FollowPortsAsync(isCaptured, _ended.Token);
    }

    /// <param name="start">The program, with its environment.</param>
    /// <param name="command">As the user gave it, before any launcher was put in front.</param>
    public IStartedProgram Start(ProcessStartInfo start, string[] command)
    {
        const int NoSuchFile = 2;
        if (ProgramFiles.Find(command[0], start.WorkingDirectory) is null)
        {
            throw new Win32Exception(NoSuchFile);
        }

        return Start(start,
        [
            .. _programs.For(command, start.WorkingDirectory, [.. _options.AllWritable]),
            .. _options.Readable.Concat(_options.Writable).SelectMany(ProgramFiles.Show),
            .. _options.AllWritable.Select(path => new Mount(path, Access.Write)),
            .. _survey!.Repositories.Shown,
        ]);
    }

    /// <summary>A database can run commands for its client, so it must have no more rights than the program. It sees only its own folder.</summary>
    public IStartedProgram StartService(ProcessStartInfo start, IEnumerable<string> programs) =>
        Start(start, [.. programs.SelectMany(_programs.ShowInstallation), new(start.WorkingDirectory, Access.Write)]);

    /// <summary>Call it once its programs have ended.</summary>
    public async ValueTask DisposeAsync()
    {
        await _ended.CancelAsync();
        _ended.Dispose();
        Network.Dispose();
        lock (_views)
        {
            _views.ForEach(view => view.Dispose());
        }

        if (_survey?.Repositories is { } git && _views.Count > 0)
        {
            string[] written = [.. _options.Lasting, .. git.Shown.Take(1).Select(mount => mount.Path)];
            Disarmed = [.. git.RestoreLinks(), .. written is [] ? [] : await GitSweep.RunAsync(written, _startedAt, git)];
        }
    }

    private static IEnumerable<int> HostPorts() =>
        IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Select(listener => listener.Port).Distinct();

    private SandboxedProgram Start(ProcessStartInfo start, IEnumerable<Mount> shown)
    {
        Array.ForEach(Unset, name => start.Environment.Remove(name));
        start.Environment["HOME"] = SandboxOptions.PrivateFolders[0];
        var view = new FileView([.. _common, .. shown]);
        lock (_views)
        {
            _views.Add(view);
            return new SandboxedProgram(start, _scratch.Create($"sandbox/{_views.Count}"), Network, () => MountsOf(view));
        }
    }

    private List<Mount> MountsOf(FileView view)
    {
        var governing = _governing();
        lock (_views)
        {
            return _ended.IsCancellationRequested ? [] : view.With(
            [
                .. _survey!.Repositories.Covers,
                .. _options.Readable.Except(_options.Writable).Select(path => new Mount(path, Access.Read) { MayBeLinked = true }),
                .. governing.Rules.Append(_options.ManifestPath).Select(path => new Mount(path, Access.Read)),
                .. governing.Keys.Select(path => new Mount(path, Access.Hidden) { Placeholder = "" }),
                .. _options.Hidden.Append(Path.GetTempPath()).Select(path => new Mount(path, Access.Hidden)),
                .. SystemFiles.Covers(),
                .. _survey.Sockets,
            ]);
        }
    }

    /// <summary>A server may start, or a Policy change, while the program runs.</summary>
    private async Task FollowPortsAsync(Func<int, bool> isCaptured, CancellationToken cancellationToken)
    {
        using var timer = new PeriodicTimer(PortInterval);
        while (await timer.WaitForNextTickAsync(cancellationToken))
        {
            await Network.CaptureLoopbackAsync(HostPorts().Where(isCaptured));
        }
    }
}
