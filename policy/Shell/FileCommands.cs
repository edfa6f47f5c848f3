using Rein.Policy.Shell.Syntax;

namespace Rein.Policy.Shell;

/// <summary>What the common programs delete and print, as far as their arguments say.</summary>
internal static class FileCommands
{
    private static readonly string[] FindActions = ["-exec", "-execdir", "-ok", "-okdir"];

    /// <summary>The tests by which <c>find</c> takes only some of what it walks.</summary>
    private static readonly string[] FindFilters =
        ["-name", "-iname", "-path", "-ipath", "-wholename", "-regex", "-iregex", "-empty", "-newer", "-mtime", "-mmin", "-size", "-maxdepth"];

    /// <summary>Each path may be a folder with all that is in it. <c>rmdir</c> is left out, since it destroys nothing.</summary>
    public static IEnumerable<string> Deleted(ShellCommand command) => command.Name switch
    {
        "rm" or "unlink" or "shred" or "rimraf" or "remove-item" => command.Arguments.Operands.Where(path => path.Length > 0),
        "find" when command.Args.Contains("-delete") => Found(command.Args),
        "rsync" when command.Arguments.Flags.Exists(flag => flag.StartsWith("--del", StringComparison.Ordinal))
            && !command.Arguments.Has("-n", "--dry-run") => command.Arguments.Operands.TakeLast(1).Select(Destination),
        _ => [],
    };

    /// <summary>Its output, where a glob stands for the paths that it lists. Null if that cannot be told.</summary>
    public static string? Printed(ShellCommand command) => (command.Name, command.Arguments.Operands) switch
    {
        ("echo", _) => Escapes.Decode(string.Join(' ', command.Args.SkipWhile(word => word is "-n" or "-e" or "-E" or "-ne"))),
        ("printf", [var format, .. var rest]) => format.Contains('%') ? string.Join('\n', rest) : Escapes.Decode(format),
        ("cat" or "tee" or "sort" or "uniq" or "head" or "tail", _) when command.Input.Length > 0 => command.Input,
        ("grep" or "rg", _) when command.Input.Length > 0 => command.Input,
        ("grep" or "rg", [_, .. var roots]) => string.Join('\n', roots.DefaultIfEmpty(".").Select(root => $"{root}/*")),
        ("pwd", _) or ("git", ["rev-parse"]) => command.Directory.Path,
        ("mktemp", _) => "/tmp/tmp.XXXXXX",
        ("find", _) => string.Join('\n', Found(command.Args)),
        ("ls", var paths) => string.Join('\n', paths.DefaultIfEmpty("*")),
        ("git", ["ls-files" or "diff" or "status", ..]) => "*",
        ("realpath", [var path]) => path,
        _ => null,
    };

    /// <summary>The commands after <c>-exec</c>, with the paths that are found in place of <c>{}</c>.</summary>
    public static IEnumerable<string[]> RunByFind(IReadOnlyList<string> args, ShellLimits limits)
    {
        string[] found = [.. Found(args)];
        for (var index = 0; index < args.Count; index++)
        {
            if (FindActions.Contains(args[index]))
            {
                string[] words = [.. args.Skip(index + 1).TakeWhile(word => word is not (";" or "+"))];
                index += words.Length;
                yield return Fill(words, "{}", found, limits);
            }
        }
    }

    /// <summary>Puts each of the paths where a word has the marker.</summary>
    public static string[] Fill(string[] words, string marker, string[] paths, ShellLimits limits)
    {
        var marks = words.Sum(word => (long)word.AsSpan().Count(marker));
        limits.Spend((marks * paths.Sum(path => (long)path.Length)) + (paths.Length * words.Sum(word => word.Length + 1L)));
        IEnumerable<string> Fill(string word) =>
            word.Contains(marker, StringComparison.Ordinal) ? paths.Select(path => word.Replace(marker, path)) : [word];
        return [.. words.SelectMany(Fill)];
    }

    private static IEnumerable<string> Found(IReadOnlyList<string> args)
    {
        var roots = args.SkipWhile(word => word is "-H" or "-L" or "-P").TakeWhile(word => word is not (['-', ..] or "(" or "!"));
        var seeksGit = args.Contains(".git") && !args.Any(word => word is "-prune" or "-not" or "!");
        var tail = seeksGit ? "/.git" : args.Any(FindFilters.Contains) ? "/*" : "";
        return roots.DefaultIfEmpty(".").Select(root => root + tail);
    }

    /// <summary><c>host:path</c> is on another machine, and so outside.</summary>
    private static string Destination(string target) => target.Split('/')[0].Contains(':') ? $"/{target}" : $"{target}/*";
}
