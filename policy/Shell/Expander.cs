using System.Collections.Immutable;
using System.Text;
using Rein.Policy.Shell.Syntax;

namespace Rein.Policy.Shell;

/// <summary>Expands words. What the script does not say stays as <c>$NAME</c>, and globs stay as they are.</summary>
/// <param name="limits">Bounds the text that is made.</param>
/// <param name="substitute">Walks a substitution's script, and gives what it prints if that is known.</param>
internal sealed class Expander(ShellLimits limits, Func<Script, Scope, string?> substitute)
{
    /// <summary>Even an empty word takes memory.</summary>
    private const int WordCost = 16;

    private static readonly char[] Blanks = [' ', '\t', '\n'];

    /// <summary>One word can become several, by braces or by a value with several parts.</summary>
    public List<string> Expand(Word word, Scope scope, bool splits = true)
    {
        List<string> results = [""];
        var literal = new StringBuilder();
        foreach (var (index, part) in word.Parts.Index())
        {
            // A tilde in quotes is a name like any other.
            if (part is WordPart.Literal { IsQuoted: true, Text: var text })
            {
                literal.Append(splits && text is "~" or ['~', '/', ..] && literal.Length == 0 && index <= 1 && results is [""] ? $"./{text}" : text);
                continue;
            }

            var values = ValuesOf(part, scope, splits);
            if (values is [var only])
            {
                limits.Spend(only.Length);
                literal.Append(only);
                continue;
            }

            results = Combine(Combine(results, [literal.ToString()]), values);
            literal.Clear();
        }

        return Combine(results, [literal.ToString()]);
    }

    private static string[] Split(string[] values) => [.. values.SelectMany(value => value.Split(Blanks, StringSplitOptions.RemoveEmptyEntries))];

    private List<string> Combine(List<string> heads, string[] tails)
    {
        limits.Spend((heads.Count * tails.Sum(tail => (long)tail.Length + WordCost)) + (tails.Length * heads.Sum(head => (long)head.Length)));
        return [.. heads.SelectMany(head => tails.DefaultIfEmpty("").Select(tail => head + tail))];
    }

    private string[] ValuesOf(WordPart part, Scope scope, bool splits)
    {
        string[] values = part switch
        {
            WordPart.Literal literal => splits ? [.. ExpandBraces(literal.Text)] : [literal.Text],
            WordPart.Items items => [.. items.Words.SelectMany(item => Expand(item, scope))],
            WordPart.Substitution substitution => [substitute(substitution.Body, scope)?.TrimEnd('\n') ?? "$(…)"],
            _ => ValuesOf((WordPart.Variable)part, scope),
        };
        return splits && part is WordPart.Variable or WordPart.Substitution && !part.IsQuoted ? Split(values) : values;
    }

    private string[] ValuesOf(WordPart.Variable variable, Scope scope)
    {
        var modifier = variable.Modifier is null ? "" : string.Join(' ', Expand(variable.Modifier, scope, splits: false));
        return (variable.Name, modifier) switch
        {
            var (name, _) when scope.Variables.TryGetValue(name, out var values) => values,
            ("HOME", _) => ["~"],
            ("PWD", _) => [scope.Places.Current],
            ("TMPDIR" or "TMP" or "TEMP" or "RUNNER_TEMP", _) => ["/tmp"],
            (_, [':', '-' or '=', .. var fallback]) => [fallback],
            var (name, _) => [$"${name}"],
        };
    }

    private List<string> ExpandBraces(string text)
    {
        var close = text.IndexOf('}');
        var open = close < 0 ? -1 : text.LastIndexOf('{', close);
        if (open < 0 || !text.AsSpan(open..close).Contains(','))
        {
            return [text];
        }

        using var level = limits.Enter();
        var choices = Combine(Combine([text[..open]], text[(open + 1)..close].Split(',')), [text[(close + 1)..]]);
        return [.. choices.SelectMany(ExpandBraces)];
    }
}
