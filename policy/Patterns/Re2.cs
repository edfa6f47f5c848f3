using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;

namespace Rein.Policy.Patterns;

/// <summary>A regular expression in RE2's syntax, run on .NET's non-backtracking engine, which takes time linear in the text.</summary>
internal sealed class Re2
{
    private const int MaxLength = 4096;
    private const int MaxCached = 64;

    /// <summary>Building an automaton takes milliseconds, and each reload compiles mostly the same patterns again.</summary>
    private static readonly ConcurrentDictionary<string, Re2> Cache = new();

    private Re2(Regex regex, IReadOnlyDictionary<string, int> groups) => (Regex, Groups) = (regex, groups);

    public Regex Regex { get; }

    /// <summary>The number of each named group.</summary>
    public IReadOnlyDictionary<string, int> Groups { get; }

    public static bool TryCompile(string source, [NotNullWhen(true)] out Re2? pattern, [NotNullWhen(false)] out string? fault)
    {
        fault = null;
        if (Cache.TryGetValue(source, out pattern))
        {
            return true;
        }

        try
        {
            pattern = Compile(source);
        }
        catch (Exception exception) when (exception is FormatException or RegexParseException or NotSupportedException)
        {
            fault = $"Invalid regular expression: {Explain(exception)}";
            return false;
        }

        if (Cache.Count >= MaxCached)
        {
            Cache.Clear();
        }

        Cache[source] = pattern;
        return true;
    }

    public bool IsMatch(ReadOnlySpan<char> text) => Regex.IsMatch(text);

    private static Re2 Compile(string source)
    {
        if (source.Length > MaxLength)
        {
            throw new FormatException($"it is longer than {MaxLength} characters.");
        }

        var translator = new Re2Translator(source);
        var regex = new Regex(translator.Translate(), RegexOptions.NonBacktracking | RegexOptions.CultureInvariant);
        return new Re2(regex, translator.Groups);
    }

    // .NET's own messages quote the translated pattern, which the author never saw.
    private static string Explain(Exception exception) => exception switch
    {
        RegexParseException { Error: RegexParseError.QuantifierAfterNothing } => "'*', '+' or '?' has nothing to repeat. Try '.*'.",
        RegexParseException { Error: RegexParseError.NestedQuantifiersNotParenthesized } => "one repetition follows another.",
        RegexParseException { Error: RegexParseError.ReversedQuantifierRange } => "a repetition's minimum is above its maximum.",
        RegexParseException parse => $"{parse.Error}.",
        NotSupportedException => "it is too large. Use smaller repetition counts.",
        _ => exception.Message,
    };
}
