using Rein.Policy.Cel.Values;
using Rein.Policy.Documents;
using Rein.Policy.Patterns;
using static Rein.Policy.Cel.Functions.Overload;
using Kind = Rein.Policy.Cel.Values.ValueKind;

namespace Rein.Policy.Cel.Functions;

/// <summary>The standard library's <c>size</c> and its tests on strings.</summary>
internal static class StringFunctions
{
    /// <summary>The cost of compiling a pattern that is not a literal. It is charged even if cached, so results never vary.</summary>
    private const int PatternCost = 1_000;

    public static IEnumerable<Overload> All =>
    [
        .. BothStyles(Function("size", [Kind.String], Kind.Int, (x, _) => CodePoints.Count(x[0].OriginalString))),
        .. BothStyles(Function("size", [Kind.List], Kind.Int, (x, _) => x[0].AsList.Count) with { MetersItself = true }),
        .. BothStyles(Function("size", [Kind.Map], Kind.Int, (x, _) => x[0].AsMap.Keys.Length)),
        .. BothStyles(Function("size", [Kind.Bytes], Kind.Int, (x, _) => x[0].AsBytes.Length)),
        .. BothStyles(Test("matches", MatchesComputedPattern) with { Prepare = CompileLiteralPattern }),

        Test("contains", (x, frame) => x[0].Search((x[1].AsString, frame), Contains)),
        Test("startsWith", (x, frame) => frame.TryScan(x[1].AsString.Length) && x[0].AsString.AsSpan().StartsWith(x[1].AsString)),
        Test("endsWith", (x, frame) => frame.TryScan(x[1].AsString.Length) && x[0].AsString.AsSpan().EndsWith(x[1].AsString)),
    ];

    /// <summary>Charges for a substring search, which at worst compares the needle at every position.</summary>
    public static bool TrySearch(ReadOnlySpan<char> text, string needle, Frame frame) =>
        frame.TryScan((long)text.Length * (1 + (needle.Length / Frame.CharactersPerStep)));

    private static bool Contains(ReadOnlySpan<char> text, (string Needle, Frame Frame) search) =>
        TrySearch(text, search.Needle, search.Frame) && text.Contains(search.Needle, StringComparison.Ordinal);

    private static Overload Test(string name, FunctionBody body) =>
        Method(name, [Kind.String, Kind.String], Kind.Bool, body) with { MetersItself = true };

    private static IEnumerable<Overload> BothStyles(Overload overload) =>
        [overload with { IsMethod = false }, overload with { IsMethod = true }];

    private static Value MatchesComputedPattern(ReadOnlySpan<Value> x, Frame frame)
    {
        if (!frame.TrySpend(PatternCost))
        {
            return Frame.CostExceeded;
        }

        return Re2.TryCompile(x[1].AsString, out var pattern, out _) ? IsMatch(pattern, x[0], frame) : Value.Error("invalid pattern");
    }

    private static FunctionBody? CompileLiteralPattern(CallSite site)
    {
        if (site.Text(1) is not { } source)
        {
            return null;
        }

        if (!Re2.TryCompile(source, out var pattern, out var fault))
        {
            site.Report(1, Severity.Error, fault);
            return null;
        }

        return (x, frame) => IsMatch(pattern, x[0], frame);
    }

    private static bool IsMatch(Re2 pattern, Value value, Frame frame) =>
        value.Search((pattern, frame), static (text, search) => search.frame.TryScan(text.Length) && search.pattern.IsMatch(text));
}
