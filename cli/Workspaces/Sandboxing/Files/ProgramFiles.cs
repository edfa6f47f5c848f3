using System.Text;
using System.Text.RegularExpressions;
using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Sandboxing.Files;

/// <summary>Finds what a program needs in order to start, wherever it is installed, and shows little else of the home folder.</summary>
/// <param name="privateFolders">The folders that a sandbox has its own of. None of them, and none above them, is ever shown whole.</param>
internal sealed partial class ProgramFiles(IReadOnlyList<string> privateFolders)
{
    /// <summary>A shell or a script in the sandbox may start these.</summary>
    private static readonly string[] Usual = ["node", "claude", "codex", "gemini"];

    /// <summary>Shows a path read-only, with the links that lead to it.</summary>
    public static IEnumerable<Mount> Show(string path)
    {
        List<string> links = [];
        var real = Paths.Follow(path, links);
        var isKernels = links.Append(real).Any(each => Paths.IsWithin(each, "/proc") || Paths.IsWithin(each, "/dev"));
        return Path.Exists(real) && !isKernels
            ? [.. links.Select(link => new Mount(link, Access.Link) { Source = new FileInfo(link).LinkTarget }), new(real, Access.Read)]
            : [];
    }

    public bool MayShow(string folder) => !privateFolders.Any(own => Paths.IsWithin(own, folder));

    /// <summary>Null if there is no such program.</summary>
    public static string? Find(string name, string workingFolder) =>
        name.Contains('/') ? Path.GetFullPath(name, workingFolder) is var path && File.Exists(path) ? path : null : Installed.Find(name);

    /// <param name="command">What the user asked to run.</param>
    /// <param name="workingFolder">Where.</param>
    /// <param name="writable">An earlier run may have written the links and scripts in these, so they lead only to interpreters.</param>
    public IEnumerable<Mount> For(string[] command, string workingFolder, IReadOnlyList<string> writable)
    {
        var onPath = Installed.PathFolders.Where(folder => Directory.Exists(folder) && Paths.Real(folder) is var real && MayShow(real)
            && !Paths.IsWithin(real, privateFolders[0]) && !PassesThrough(folder, writable));
        var programs = Usual.Prepend(command[0]).Select(name => Find(name, workingFolder)).OfType<string>()
            .Where(program => !PassesThrough(program, writable) || IsInterpreter(program) || StaysWithin(program, writable))
            .ToList();
        var interpreters =
            from program in programs
            let interpreter = InterpreterOf(program) is { } name ? Find(name, workingFolder) : null
            where interpreter is not null
            where IsInterpreter(interpreter) || !(PassesThrough(program, writable) || PassesThrough(interpreter, writable))
            select interpreter;
        var script = Commands.ScriptIn(command) is { } position ? Path.Combine(workingFolder, command[position]) : null;
        return
        [
            .. onPath.SelectMany(Show),
            .. programs.Concat(interpreters).SelectMany(program => ShowProgram(program, writable)),
            .. File.Exists(script) && !PassesThrough(script, writable) ? Show(script) : [],
        ];
    }

    public IEnumerable<Mount> ShowInstallation(string program) =>
        [.. Show(program), .. new[] { program, Paths.Real(program) }.Select(InstallationOf).OfType<string>().SelectMany(Show)];

    /// <summary>Whether the path, or a link on the way to it, is in one of the folders.</summary>
    private static bool PassesThrough(string path, IReadOnlyList<string> folders)
    {
        List<string> links = [];
        var real = Paths.Follow(path, links);
        return links.Append(real).Any(each => folders.Any(folder => Paths.IsWithin(each, folder)));
    }

    private static bool StaysWithin(string path, IReadOnlyList<string> folders) => folders.Any(folder => Paths.IsWithin(Paths.Real(path), folder));

    private static bool IsInterpreter(string program) => InterpreterName().IsMatch(Path.GetFileName(Paths.Real(program)));

    [GeneratedRegex(@"^(python|pypy|node|bun|deno|ruby|perl|php|lua|java|bash|dash|zsh|sh)[0-9.]*t?$")]
    private static partial Regex InterpreterName();

    /// <summary>A path that only leads through a writable folder says nothing of what is installed around it.</summary>
    private IEnumerable<Mount> ShowProgram(string program, IReadOnlyList<string> writable) =>
        PassesThrough(program, writable) ? [.. Show(program), .. ShowInstallation(Paths.Real(program))] : ShowInstallation(program);

    private static string? InterpreterOf(string program)
    {
        Span<byte> start = stackalloc byte[256];
        try
        {
            using var file = File.OpenRead(program);
            start = start[..file.Read(start)];
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }

        var words = start.StartsWith("#!"u8) ? Encoding.UTF8.GetString(start[2..]).Split('\n')[0].Split(' ', '\t', '\r') : [];
        return words.FirstOrDefault(word => word is not ("" or "/usr/bin/env") && !word.StartsWith('-') && !word.Contains('\0'));
    }

    /// <summary>Null for a program that stands alone.</summary>
    private string? InstallationOf(string program)
    {
        if (Paths.Above(program).LastOrDefault(folder => Path.GetFileName(folder) == "node_modules") is { } packages)
        {
            return packages;
        }

        // As nvm, pyenv, conda and virtual environments lay theirs out. ~/.local has that shape too, but holds the user's data.
        var (folder, prefix) = (Path.GetDirectoryName(program)!, Paths.Above(program).ElementAtOrDefault(1) ?? "/");
        var isPrefix = Path.GetFileName(folder) == "shims" || (Path.GetFileName(folder) == "bin" && Directory.Exists(Path.Combine(prefix, "lib")));
        return isPrefix && Path.GetFileName(prefix) != ".local" && MayShow(Paths.Real(prefix)) ? prefix : null;
    }
}
