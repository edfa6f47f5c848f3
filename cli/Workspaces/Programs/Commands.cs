using System.Text.RegularExpressions;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>Tells which words of a command are the code that it runs.</summary>
internal static partial class Commands
{
    /// <summary>The position of the script, if the program is an interpreter that is given one.</summary>
    public static int? ScriptIn(string[] command)
    {
        var position = Array.FindIndex(command, 1, word => !word.StartsWith('-') && word != "run");
        return Interpreter().IsMatch(Path.GetFileName(command[0])) && position > 0 && !command[position].Contains('\n') ? position : null;
    }

    /// <summary>
    /// For a command that is to run in another folder than it was typed in. Its program and script are taken from that folder if they are
    /// there, and else from this one.
    /// </summary>
    public static string[] MoveTo(string folder, string[] command)
    {
        string[] moved = [.. command];
        if (Path.GetFileName(command[0]) != command[0])
        {
            moved[0] = Path.GetFullPath(command[0], File.Exists(Path.Combine(folder, command[0])) ? folder : Environment.CurrentDirectory);
        }

        if (ScriptIn(command) is { } script && File.Exists(command[script]) && !File.Exists(Path.Combine(folder, command[script])))
        {
            moved[script] = Path.GetFullPath(command[script]);
        }

        return moved;
    }

    [GeneratedRegex(@"^(node|deno|bun|tsx|python[\d.]*|ruby|perl|php|dotnet|java|pwsh|(ba|da|z)?sh)$")]
    private static partial Regex Interpreter();
}
