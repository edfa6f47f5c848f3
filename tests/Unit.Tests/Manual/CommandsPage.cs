using System.CommandLine;
using System.CommandLine.Completions;

namespace Rein.Unit.Tests.Manual;

/// <summary>Renders docs/reference/commands.md.</summary>
internal static class CommandsPage
{
    /// <summary>Flags that more commands than this have are explained once.</summary>
    private const int SharedAbove = 3;

    public static string Render()
    {
        var commands = Cli.Program.CreateRoot().Subcommands.SelectMany(command => Flatten("rein", command)).ToList();
        var shared = commands.SelectMany(each => FlagsOf(each.Command))
            .GroupBy(Row)
            .Where(alike => alike.Count() > SharedAbove)
            .DistinctBy(alike => alike.First().Name)
            .Select(alike => alike.Key)
            .ToList();
        List<string> lines =
        [
            "# Commands and flags",
            "",
            "Every command and flag of `rein`. [The rein command](cli.md) says when to use which. For one command, ask the program:",
            "",
            "```sh",
            "rein block --help",
            "```",
            "",
            "`tests/generate` writes this page from the program.",
            "",
            "## Shared flags",
            "",
            "| Flag | Meaning |",
            "|---|---|",
            .. shared,
        ];
        foreach (var (path, command) in commands)
        {
            lines.AddRange(["", $"## {path}", "", Escape(command.Description!)]);
            var common = FlagsOf(command).Where(flag => shared.Contains(Row(flag))).Select(flag => $"`{flag.Name}`").ToList();
            if (common.Count > 0)
            {
                lines.Add($"It takes the shared {string.Join(", ", common)}.");
            }

            var rows = command.Arguments.Select(Row).Concat(FlagsOf(command).Select(Row).Except(shared)).ToList();
            if (rows.Count > 0)
            {
                lines.AddRange(["", "| Argument or flag | Meaning |", "|---|---|", .. rows]);
            }
        }

        return string.Join('\n', lines) + "\n";
    }

    private static IEnumerable<(string Path, Command Command)> Flatten(string parent, Command command)
    {
        var path = $"{parent} {command.Name}";
        return command.Subcommands.SelectMany(each => Flatten(path, each)).Prepend((path, command));
    }

    private static IEnumerable<Option> FlagsOf(Command command) => command.Options.Where(flag => !flag.Hidden);

    private static string Row(Argument argument) => $"| `{argument.Name.ToUpperInvariant()}` | {Escape(argument.Description!)} |";

    private static string Row(Option flag)
    {
        var names = string.Join(", ", flag.Aliases.Append(flag.Name));
        var choices = string.Join('|', flag.GetCompletions(CompletionContext.Empty).Select(choice => choice.Label));
        var value = flag.ValueType == typeof(bool) ? "" : $" {flag.HelpName ?? (choices.Length > 0 ? choices : "VALUE")}";

        // A folder differs from one machine to the next.
        var fallback = flag.HasDefaultValue ? flag.GetDefaultValue() : null;
        var isShown = fallback is (string or int) and not "" && !Path.IsPathRooted($"{fallback}");
        var note = flag.Required ? " Required." : isShown ? $" By default `{fallback}`." : "";
        return $"| `{names}{value.Replace("|", "\\|")}` | {Escape(flag.Description!)}{note} |";
    }

    private static string Escape(string text) => text.Replace("*", "\\*").Replace("|", "\\|").Replace("<", "\\<");
}
