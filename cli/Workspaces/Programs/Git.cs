using System.Diagnostics;
using Rein.Common;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>Runs the user's Git.</summary>
internal static class Git
{
    private static readonly string? Program = OperatingSystem.IsWindows() ? Installed.Find("git.exe") : Installed.FindSystems("git");

    /// <summary>Set when rein is itself run by a hook. They would turn every command on that hook's repository.</summary>
    private static readonly string[] Inherited = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR"];

    public static bool IsInstalled => Program is not null;

    public static Task<Finished> TryAsync(string folder, params IEnumerable<string> arguments)
    {
        var program = Program ?? throw new UserException($"Git is not installed. Run: {Installed.Advice(Package.Named("git"))}");

        // A hook or a monitor may be a file that an agent has written.
        var start = new ProcessStartInfo(program, ["-C", folder, "-c", "core.fsmonitor=false", "-c", "core.hooksPath=/dev/null", .. arguments]);
        Array.ForEach(Inherited, name => start.Environment.Remove(name));
        return Finished.RunAsync(start);
    }

    /// <summary>Gives what it printed.</summary>
    /// <exception cref="UserException">It failed.</exception>
    public static async Task<string> RunAsync(string folder, params IEnumerable<string> arguments)
    {
        var git = await TryAsync(folder, arguments);
        return git.Succeeded ? git.Output.TrimEnd('\n') : throw new UserException($"git {arguments.First()}: {git.Error.ReplaceLineEndings(" ")}");
    }

    /// <summary>The settings in one file, without those that it includes. Null if it is malformed.</summary>
    public static Task<List<(string Key, string Value)>?> ReadConfigAsync(string file) => ListAsync("--file", file, "--no-includes");

    /// <summary>The settings that hold in every repository.</summary>
    public static async Task<List<(string Key, string Value)>> ReadUserConfigAsync() => (IsInstalled ? await ListAsync() : null) ?? [];

    private static async Task<List<(string Key, string Value)>?> ListAsync(params string[] source)
    {
        var git = await TryAsync("/", ["config", .. source, "--list", "-z"]);
        var settings = git.Items.Select(item => item.Split('\n', 2)).Select(parts => (parts[0], parts.ElementAtOrDefault(1) ?? "true"));
        return git.Succeeded ? [.. settings] : null;
    }
}
