using System.Text.RegularExpressions;
using Rein.Policy.Cel.Values;

namespace Rein.Policy.Shell;

/// <summary>Finds the commands in a tool call, in the shapes that agents and MCP servers give them.</summary>
internal sealed partial class ToolInputs(CommandFinder finder)
{
    private static readonly string[] CommandKeys = ["command", "cmd", "commands", "script", "commandline", "shellcommand", "argv", "chars"];
    private static readonly string[] DirectoryKeys = ["workdir", "cwd", "workingdirectory", "workingdir", "dirpath", "directory"];

    /// <summary>What holds a tool's arguments, or a batch of calls.</summary>
    private static readonly string[] WrappingKeys = ["input", "arguments", "args", "parameters", "action", "tooluses", "calls"];

    /// <summary>Where a tool that is named as a shell may have its one argument.</summary>
    private static readonly string[] TextKeys = ["input", "arg1", "code", "query"];

    /// <param name="value">A script, a list of words, or a tool's arguments.</param>
    /// <param name="tool">The tool's name, if the value does not give it.</param>
    public void Add(Value value, string tool)
    {
        if (value.Kind == ValueKind.Map)
        {
            AddArguments(value.AsMap, tool);
        }
        else
        {
            AddCommand(value, [], directory: null);
        }
    }

    private static string Simplify(string key) => key.Replace("_", "").Replace("-", "").ToLowerInvariant();

    private static string[] WordsOf(Value value) => value.Kind switch
    {
        ValueKind.String => [value.OriginalString],
        ValueKind.List => [.. value.AsList.Items.Where(item => item.Kind == ValueKind.String).Select(item => item.OriginalString)],
        _ => [],
    };

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''")}'";

    [GeneratedRegex(@"(?i)(\b|_)(bash|sh|zsh|shell|terminal|exec|cmd|powershell)(\b|_)")]
    private static partial Regex ShellName();

    private void AddArguments(MapValue map, string tool)
    {
        using var level = finder.Limits.Enter();
        var fields = map.Keys.Where(key => key.Kind == ValueKind.String).ToLookup(key => Simplify(key.OriginalString), map.Get);
        var directory = DirectoryKeys.SelectMany(key => fields[key]).SelectMany(WordsOf).FirstOrDefault();
        tool = fields["name"].SelectMany(WordsOf).FirstOrDefault(tool);
        string[] args = [.. fields["args"].SelectMany(WordsOf)];
        var commands = CommandKeys.SelectMany(key => fields[key], (key, value) => (Key: key, Value: value)).ToList();
        foreach (var (key, value) in commands)
        {
            Array.ForEach(
                key == "commands" && value.Kind == ValueKind.List ? value.AsList.Items : [value], each => AddCommand(each, args, directory));
        }

        if (commands.Count == 0)
        {
            fields["args"].ToList().ForEach(value => AddCommand(value, [], directory));
            TextKeys.SelectMany(key => fields[key]).Where(value => value.Kind == ValueKind.String).ToList()
                .ForEach(text => AddText(text.OriginalString, tool, directory));
        }

        var wrapped = WrappingKeys.Append("commands").SelectMany(key => fields[key]);
        foreach (var inner in wrapped.SelectMany(value => value.Kind == ValueKind.List ? value.AsList.Items : [value]))
        {
            if (inner.Kind == ValueKind.Map)
            {
                AddArguments(inner.AsMap, tool);
            }
        }
    }

    private void AddCommand(Value command, string[] args, string? directory)
    {
        switch (WordsOf(command))
        {
            case [var script]:
                finder.AddScript(string.Join(' ', [script, .. args.Select(Quote)]), directory);
                break;

            // No program has a space in its name, so these are scripts.
            case [var first, ..] scripts when first.Trim().Contains(' '):
                Array.ForEach(scripts, script => finder.AddScript(script, directory));
                break;
            case [_, ..] words:
                finder.AddWords([.. words, .. args], directory);
                break;
        }
    }

    private void AddText(string text, string tool, string? directory)
    {
        if (text.StartsWith("*** Begin Patch", StringComparison.Ordinal))
        {
            return;
        }

        if (CodeStrings.CallsTools(text))
        {
            CodeStrings.AddTo(finder, text);
        }
        else if (ShellName().IsMatch(tool))
        {
            finder.AddScript(text, directory);
        }
    }
}
