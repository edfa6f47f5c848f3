using System.CommandLine;
using System.CommandLine.Completions;

namespace Rein.Cli.Completion;

/// <summary>What may come next on a command line. The scripts ask for it, and offer file names when there is nothing.</summary>
internal static class Candidates
{
    /// <summary>
    /// Its arguments are the words after <c>rein</c>, up to the one being typed. That one has a colon before it, since some shells
    /// drop an empty argument.
    /// </summary>
    public const string Argument = "__complete";

    public static int Print(RootCommand root, string[] words)
    {
        var partial = words is [.., [':', .. var typed]] ? typed : "";
        foreach (var candidate in After(root, words.SkipLast(1).ToArray(), partial))
        {
            Console.WriteLine(candidate);
        }

        return 0;
    }

    /// <summary>The parser's own completion mixes flags with values, and matches a word in their middle.</summary>
    public static IEnumerable<string> After(RootCommand root, string[] words, string partial)
    {
        if (words.Contains("--"))
        {
            return [];
        }

        var command = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null }).CommandResult.Command;
        var flags = command.Options.Union(root.Options.Where(flag => flag.Recursive)).Where(flag => !flag.Hidden).ToList();
        IEnumerable<string> names;
        if (words is [.., var last] && flags.Find(flag => flag.Name == last || flag.Aliases.Contains(last)) is { Arity.MinimumNumberOfValues: > 0 } open)
        {
            names = ChoicesOf(open);
        }
        else if (partial.StartsWith('-'))
        {
            names = flags.Select(flag => flag.Name);
        }
        else
        {
            names = command.Subcommands.Where(each => !each.Hidden).Select(each => each.Name).Concat(command.Arguments.SelectMany(ChoicesOf));
        }

        return names.Where(name => name.StartsWith(partial, StringComparison.Ordinal)).Distinct().Order(StringComparer.Ordinal);
    }

    private static IEnumerable<string> ChoicesOf(Symbol symbol) => symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label);
}
