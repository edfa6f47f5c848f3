using System.Diagnostics;

namespace Rein.Cli.Standalone;

/// <summary>
/// Scripts that start the agents which variables alone do not suit. They go first on the path, so that they also serve a shell or a
/// script that starts the agent later.
/// </summary>
internal static class Launchers
{
    private const string GeminiUrl = "GOOGLE_GEMINI_BASE_URL";

    /// <summary>By the program's name. In a script, <c>$real</c> is the program.</summary>
    private static readonly Dictionary<string, string> Scripts = new()
    {
        // The variable makes Gemini CLI choose a way to sign in that it then refuses. Google's SDK needs it on a Node that ignores proxies.
        ["gemini"] = $"""
            unset {GeminiUrl}
            exec "$real" "$@"
            """,

        // Codex leaves its work to a background server, which may have been started outside this run, and which would outlive its proxy.
        ["codex"] = """
            case " $* " in *" --no-daemon "* | *" --remote"*) exec "$real" "$@" ;; esac
            case $("$real" --help 2>/dev/null) in *--no-daemon*) set -- --no-daemon "$@" ;; esac
            exec "$real" "$@"
            """,
    };

    /// <param name="start">The program that is about to run.</param>
    /// <param name="directory">A private folder that lasts as long as the run.</param>
    public static void Prepare(ProcessStartInfo start, string directory)
    {
        var program = Path.GetFileNameWithoutExtension(start.FileName);
        if (program == "gemini" || start.ArgumentList.Any(argument => argument.Contains("@google/gemini-cli", StringComparison.Ordinal)))
        {
            start.Environment.Remove(GeminiUrl);
        }

        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var (path, folder) = (Environment.GetEnvironmentVariable("PATH") ?? "", Path.Combine(directory, "bin"));
        foreach (var (name, script) in Scripts)
        {
            var isCommand = Path.GetFileName(start.FileName) == name;
            var candidates = isCommand && start.FileName != name ? [start.FileName] : path.Split(':').Select(each => Path.Combine(each, name));
            if (candidates.FirstOrDefault(File.Exists) is not { } real)
            {
                continue;
            }

            var launcher = Path.Combine(Directory.CreateDirectory(folder).FullName, name);
            File.WriteAllText(launcher, $"#!/bin/sh\nreal='{Path.GetFullPath(real).Replace("'", @"'\''")}'\n{script}\n");
            File.SetUnixFileMode(launcher, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            start.Environment["PATH"] = $"{folder}:{path}";
            if (isCommand)
            {
                // By way of the shell, since a temporary folder may not allow programs.
                start.ArgumentList.Insert(0, launcher);
                start.FileName = "/bin/sh";
            }
        }
    }
}
