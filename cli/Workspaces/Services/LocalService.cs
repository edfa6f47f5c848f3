using System.Diagnostics;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Scratch;
using Rein.Common;
using Rein.Common.Services;

namespace Rein.Cli.Workspaces.Services;

/// <summary>One service of a run on this machine.</summary>
internal sealed class LocalService(ThrowawayService kind, int port) : IAsyncDisposable
{
    private const int LogBytesShown = 2000;

    /// <summary>
    /// Runs the script in a session of its own, out of the way of Ctrl+C, and stops it when standard input closes. That happens however
    /// rein ends.
    /// </summary>
    private const string Supervise = """
        exec >log 2>&1 3<&0
        if command -v setsid >/dev/null; then setsid sh -c "$1" 3<&- & else set -m; sh -c "$1" </dev/null 3<&- & fi
        service=$!
        trap '' HUP INT QUIT TERM
        { read -r _; kill -s TERM -- "$service" "-$service"; } <&3 2>/dev/null &
        wait "$service"
        kill -s KILL -- "$!" "-$service" 2>/dev/null
        """;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(5);

    private readonly List<string> _programs = ServicePrograms.Of(kind);
    private IStartedProgram? _running;
    private string _folder = "";

    public ThrowawayService Kind => kind;

    public int Port => port;

    public string Password { get; set; } = ThrowawayService.NewPassword();

    public IEnumerable<(string Name, string Value)> Variables(ServiceSettings settings)
    {
        var variables = kind.AgentVariables(port, settings, Uri.EscapeDataString(Password));
        return kind.HasPassword ? variables.Append((kind.Variable("PASSWORD"), Password)) : variables;
    }

    /// <param name="scratch">The run's folder.</param>
    /// <param name="settings">What the user chose.</param>
    /// <param name="sandbox">Null if there is none.</param>
    /// <param name="network">The variables by which it reaches a registry of models.</param>
    public async Task StartAsync(ScratchFolder scratch, ServiceSettings settings, Sandbox? sandbox, IEnumerable<(string Name, string Value)> network)
    {
        _folder = scratch.Create(kind.Name);
        var start = new ProcessStartInfo("/bin/sh", ["-c", Supervise, "sh", kind.Script])
        {
            WorkingDirectory = _folder,
            RedirectStandardInput = true,
        };
        start.Environment.Clear();
        start.Environment["PATH"] = string.Join(':', _programs.Select(Path.GetDirectoryName).Append("/usr/bin").Append("/bin").Distinct());
        start.Environment[ThrowawayService.PasswordVariable] = Password;
        foreach (var (name, value) in ThrowawayService.ScriptVariables(port, settings).Concat(network))
        {
            start.Environment[name] = value;
        }

        // The databases refuse to run as root.
        if (kind.HasDatabase && Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows())
        {
            start.UserName = "nobody";
            if (sandbox is null)
            {
                File.SetUnixFileMode(scratch.Root, File.GetUnixFileMode(scratch.Root) | UnixFileMode.OtherExecute);
                await Finished.RunAsync(new ProcessStartInfo(Installed.FindSystems("chown")!, [start.UserName, _folder]));
            }
        }

        _running = sandbox?.StartService(start, _programs) ?? new PlainProgram(start);
    }

    /// <summary>Models may take longer than the server does to answer.</summary>
    /// <exception cref="UserException">It has died, or does not answer in time.</exception>
    public async Task WaitUntilReadyAsync(TimeProvider time, CancellationToken cancellationToken)
    {
        var started = time.GetTimestamp();
        while (!File.Exists(Path.Combine(_folder, ThrowawayService.ReadyFile)))
        {
            if (_running!.Process.HasExited)
            {
                throw Failure("stopped before it was ready");
            }

            if (time.GetElapsedTime(started) > ThrowawayService.Patience && !File.Exists(Path.Combine(_folder, ThrowawayService.AnswersFile)))
            {
                throw Failure($"did not answer within {ThrowawayService.Patience.TotalSeconds} s");
            }

            await Task.Delay(Pause, cancellationToken);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_running is not { Process: var process })
        {
            return;
        }

        process.StandardInput.Close();
        await process.WaitForExitAsync().WaitAsync(StopPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        process.Kill(entireProcessTree: true);
        await process.WaitForExitAsync();
        _running.Dispose();
    }

    private UserException Failure(string what)
    {
        using var log = new FileStream(Path.Combine(_folder, "log"), FileMode.OpenOrCreate, FileAccess.Read, FileShare.ReadWrite);
        log.Position = Math.Max(0, log.Length - LogBytesShown);
        using var reader = new StreamReader(log);
        foreach (var line in reader.ReadToEnd().Replace(Password, "(password)").Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            Messages.Say($"{kind.Name}: {line.Replace('\t', ' ')}");
        }

        return new UserException($"The service {kind.Name} {what}, so the command was not run. Its log is above.");
    }
}
