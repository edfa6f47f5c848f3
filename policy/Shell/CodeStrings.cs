using System.Text.RegularExpressions;
using Rein.Policy.Shell.Syntax;

namespace Rein.Policy.Shell;

/// <summary>Finds commands in JavaScript that calls an agent's tools, which is how Codex sends them. It reads only the string literals.</summary>
internal static partial class CodeStrings
{
    /// <summary>Enough for a property's name and its colon.</summary>
    private const int LookBehind = 40;

    public static bool CallsTools(string code) => ToolCall().IsMatch(code);

    public static void AddTo(CommandFinder finder, string code)
    {
        finder.Limits.Read(code);
        var literals = Literals(code).Union(PropertyValues(code)).ToList();
        var directories = literals.Where(literal => DirectoryProperty().IsMatch(literal.Before)).Select(literal => literal.Text).Distinct();
        var commands = literals.FindAll(literal => CommandProperty().IsMatch(literal.Before) && !literal.IsJoined);

        // A command that is put together elsewhere could be made of any of the strings.
        if (commands.Count < RunningCall().Count(code))
        {
            commands = literals.FindAll(literal => !literal.Text.Contains("*** Begin Patch", StringComparison.Ordinal));
            finder.AddWords([.. commands.Select(literal => literal.Text)], directory: null);
            finder.AddScript(string.Concat(commands.Select(literal => literal.Text)), directory: null);
        }

        foreach (var directory in directories.DefaultIfEmpty())
        {
            commands.ForEach(command => finder.AddScript(command.Text, directory));
        }
    }

    private static IEnumerable<(string Before, string Text, bool IsJoined)> Literals(string code)
    {
        var cursor = new Cursor(code);
        while (!cursor.AtEnd)
        {
            if (cursor.Accept("//"))
            {
                cursor.TakeUntil('\n');
            }
            else if (cursor.Accept("/*"))
            {
                cursor.Position += cursor.Rest.IndexOf("*/") is >= 0 and var end ? end : cursor.Rest.Length;
            }
            else if (cursor.Take() is ('"' or '\'' or '`') and var quote)
            {
                yield return ReadLiteral(code, cursor, quote);
            }
        }
    }

    /// <summary>A quote in a regular expression turns all later literals inside out. These are found whatever came before them.</summary>
    private static IEnumerable<(string Before, string Text, bool IsJoined)> PropertyValues(string code)
    {
        var cursor = new Cursor(code);
        while (!cursor.AtEnd && CommandInCall().Match(code, cursor.Position) is { Success: true } found)
        {
            cursor.Position = found.Index + found.Length;
            yield return ReadLiteral(code, cursor, found.Value[^1]);
        }
    }

    /// <summary>The cursor is just past its opening quote.</summary>
    private static (string Before, string Text, bool IsJoined) ReadLiteral(string code, Cursor cursor, char quote)
    {
        var before = code[Math.Max(0, cursor.Position - LookBehind)..(cursor.Position - 1)];
        var text = Escapes.ReadUntil(cursor, quote);
        var isJoined = cursor.Rest.TrimStart() is ['+', ..] || (quote == '`' && text.Contains("${", StringComparison.Ordinal));
        return (before, text, isJoined);
    }

    [GeneratedRegex("""\b(exec_command|shell_command|write_stdin|shell)\s{0,9}\([^()]{0,200}?\b(cmd|command|chars)["']?\s{0,9}:\s{0,9}["'`]""")]
    private static partial Regex CommandInCall();

    [GeneratedRegex(@"\btools\s*[.\[]")]
    private static partial Regex ToolCall();

    [GeneratedRegex(@"\b(exec_command|shell_command|write_stdin|tools\s*\.\s*shell)\b")]
    private static partial Regex RunningCall();

    [GeneratedRegex("""\b(cmd|command|chars)["']?\s*:\s*(String\.raw)?\z""")]
    private static partial Regex CommandProperty();

    [GeneratedRegex("""\b(workdir|cwd)["']?\s*:\s*\z""")]
    private static partial Regex DirectoryProperty();
}
