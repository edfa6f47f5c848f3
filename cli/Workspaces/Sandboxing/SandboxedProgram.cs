using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Files;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Common;

namespace Rein.Cli.Workspaces.Sandboxing;

/// <summary>One program under bubblewrap.</summary>
internal sealed class SandboxedProgram : IStartedProgram
{
    /// <summary>Opens the files that bubblewrap takes as descriptors. The terminal's signals must reach only the program.</summary>
    private const string Launch = """
        trap '' HUP INT QUIT TERM
        exec 7<"$1/arguments" 8>"$1/status" 9<"$1/filter"
        shift
        exec "$@"
        """;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    private readonly string _folder;
    private readonly TaskCompletionSource<(int Sandbox, int Program)> _ids = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? _endedBecause;

    /// <param name="start">The program, as it would be started outside.</param>
    /// <param name="folder">An empty private folder.</param>
    /// <param name="network">The network that it joins.</param>
    /// <param name="mounts">What it should see, at each moment.</param>
    public SandboxedProgram(ProcessStartInfo start, string folder, SandboxNetwork network, Func<List<Mount>> mounts)
    {
        _folder = folder;
        File.WriteAllBytes(Path.Combine(folder, "filter"), SyscallFilter.Compile());
        File.WriteAllText(Path.Combine(folder, "arguments"), string.Concat(Arguments(start, mounts()).Select(argument => $"{argument}\0")));

        // env would take a path with = in it for a variable.
        string[] program = start.FileName.Contains('=') ? ["nice", "-n", "0", start.FileName] : [start.FileName];
        var outer = SandboxTools.Describe(
        [
            "/bin/sh", "-c", Launch, "sh", folder, .. network.Enter, SandboxTools.PathOf("bwrap"), "--args", "7", "--",
            SandboxTools.PathOf("env"), "--default-signal", "--", .. program, .. start.ArgumentList,
        ]);
        outer.WorkingDirectory = folder;
        (outer.RedirectStandardInput, outer.RedirectStandardOutput, outer.RedirectStandardError) =
            (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError);

        // The kernel ends the sandbox with the thread that started it, so that thread must be one which stays.
        var started = new TaskCompletionSource<Process>();
        new Thread(() => StartAndKeep(outer, started, network, mounts)) { IsBackground = true }.Start();
        Process = started.Task.GetAwaiter().GetResult();
    }

    public Process Process { get; }

    public void Signal(int signal) => _ids.Task.ContinueWith(
        ids => Process.HasExited ? 0 : Libc.Kill(ids.Result.Program, signal),
        CancellationToken.None,
        TaskContinuationOptions.OnlyOnRanToCompletion,
        TaskScheduler.Default);

    /// <exception cref="NoSandboxException">The program never ran.</exception>
    public async Task<int> WaitAsync()
    {
        const int KilledBySignal = 128;
        await Process.WaitForExitAsync();

        // The rest of the sandbox dies a moment after bubblewrap. Until then it could still write.
        while (StatusOf("child-pid") is { } sandbox && ProcessTable.IsAlive(sandbox))
        {
            await Task.Delay(1);
        }

        if (_endedBecause is not null)
        {
            throw new UserException($"The sandbox was ended. {_endedBecause}");
        }

        return Process.ExitCode > KilledBySignal || StatusOf("exit-code") is not null
            ? Process.ExitCode
            : throw new NoSandboxException("bubblewrap failed, and its own message says why.");
    }

    public void Dispose() => Process.Kill();

    private static IEnumerable<string> Arguments(ProcessStartInfo start, List<Mount> mounts)
    {
        const uint Nobody = 65534;
        var (user, group) = start.UserName is { Length: > 0 } ? (Nobody, Nobody) : (Libc.UserId(), Libc.GroupId());
        var emptied = mounts.Where(mount => mount.Access == Access.Hidden && Directory.Exists(mount.Path)).Select(mount => mount.Path);
        return
        [
            "--unshare-user", "--unshare-pid", "--unshare-ipc", "--unshare-uts", "--unshare-cgroup-try", "--die-with-parent",
            "--uid", $"{user}", "--gid", $"{group}", "--cap-drop", "ALL", "--json-status-fd", "8", "--seccomp", "9",
            .. mounts.SelectMany(mount => mount.ToBubblewrap()),
            .. emptied.Append("/").SelectMany(path => (string[])["--remount-ro", path]),
            "--chdir", start.WorkingDirectory,
            .. start.Environment.Where(variable => variable.Value is not null).SelectMany(each => (string[])["--setenv", each.Key, each.Value!]),
        ];
    }

    private void StartAndKeep(ProcessStartInfo outer, TaskCompletionSource<Process> started, SandboxNetwork network, Func<List<Mount>> mounts)
    {
        Process process;
        try
        {
            started.SetResult(process = Process.Start(outer)!);
        }
        catch (Win32Exception error)
        {
            started.SetException(error);
            return;
        }

        while (!_ids.Task.IsCompleted && !process.WaitForExit(Pause))
        {
            if (StatusOf("child-pid") is { } sandbox && ProcessTable.FirstChildOf(sandbox) is { } program)
            {
                _ids.SetResult((sandbox, program));
                Keep(process, sandbox, network, mounts);
            }
        }
    }

    private void Keep(Process process, int sandbox, SandboxNetwork network, Func<List<Mount>> mounts)
    {
        try
        {
            using var keeper = new CoverKeeper(sandbox, network.Enter, mounts);
            for (keeper.Wait(); !process.HasExited; keeper.Wait())
            {
                keeper.Restore();
            }
        }
        catch (Exception error) when (error is UserException or IOException or UnauthorizedAccessException)
        {
            if (ProcessTable.IsAlive(sandbox) && !process.WaitForExit(Pause))
            {
                _endedBecause = error.Message;
                process.Kill();
            }
        }
    }

    /// <summary>Bubblewrap reports its first process once that is made, and an exit code only if the program was started.</summary>
    private int? StatusOf(string name)
    {
        var status = Path.Combine(_folder, "status");
        var found = Regex.Match(File.Exists(status) ? File.ReadAllText(status) : "", $@"""{name}"": (\d+)\D");
        return found.Success ? int.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture) : null;
    }
}
