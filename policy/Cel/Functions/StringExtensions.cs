using System.Text;
using Rein.Policy.Cel.Values;
using static Rein.Policy.Cel.Functions.Overload;
using Kind = Rein.Policy.Cel.Values.ValueKind;

namespace Rein.Policy.Cel.Functions;

/// <summary>CEL's strings extension, less <c>format</c> and <c>quote</c>.</summary>
internal static class StringExtensions
{
    private const Kind Text = Kind.String;

    public static IEnumerable<Overload> All =>
    [
        Method("charAt", [Text, Kind.Int], Text, CharAt),
        Method("lowerAscii", [Text], Text, (x, _) => Shift(x[0].AsString, 'A', 'a')),
        Method("upperAscii", [Text], Text, (x, _) => Shift(x[0].AsString, 'a', 'A')),
        Method("trim", [Text], Text, (x, _) => x[0].AsString.Trim()),
        Method("reverse", [Text], Text, (x, _) => string.Concat(x[0].AsString.EnumerateRunes().Reverse())),

        .. LastIsOptional(Method("indexOf", [Text, Text, Kind.Int], Kind.Int, (x, frame) => Find(x, frame, fromEnd: false))),
        .. LastIsOptional(Method("lastIndexOf", [Text, Text, Kind.Int], Kind.Int, (x, frame) => Find(x, frame, fromEnd: true))),
        .. LastIsOptional(Method("substring", [Text, Kind.Int, Kind.Int], Text, Substring)),
        .. LastIsOptional(Method("replace", [Text, Text, Text, Kind.Int], Text, Replace)),
        .. LastIsOptional(Method("split", [Text, Text, Kind.Int], Kind.List, Split)),
        .. LastIsOptional(Method("join", [Kind.List, Text], Text, Join)),
    ];

    private static Value OutOfRange => Value.Error("index out of range");

    private static IEnumerable<Overload> LastIsOptional(Overload overload) =>
        [overload with { Parameters = overload.Parameters[..^1] }, overload];

    private static Value CharAt(ReadOnlySpan<Value> x, Frame frame)
    {
        var text = x[0].AsString;
        if (CodePoints.OffsetOf(text, x[1].AsInt) is not { } offset)
        {
            return OutOfRange;
        }

        return offset == text.Length ? "" : Rune.GetRuneAt(text, offset).ToString();
    }

    /// <summary>Moves the 26 letters that start at one character to start at another.</summary>
    private static string Shift(string text, char from, char to) =>
        new(Array.ConvertAll(text.ToCharArray(), unit => (uint)(unit - from) < 26 ? (char)(unit - from + to) : unit));

    private static Value Find(ReadOnlySpan<Value> x, Frame frame, bool fromEnd)
    {
        var (text, needle) = (x[0].AsString, x[1].AsString);
        var edge = fromEnd ? text.Length : 0;
        if ((x.Length == 3 ? CodePoints.OffsetOf(text, x[2].AsInt) : edge) is not { } start)
        {
            return OutOfRange;
        }

        if (!StringFunctions.TrySearch(text, needle, frame))
        {
            return Frame.CostExceeded;
        }

        var found = fromEnd
            ? text.AsSpan(0, Math.Min(text.Length, start + needle.Length)).LastIndexOf(needle)
            : text.IndexOf(needle, start, StringComparison.Ordinal);
        return found < 0 ? -1 : CodePoints.Count(text.AsSpan(0, found));
    }

    private static Value Substring(ReadOnlySpan<Value> x, Frame frame)
    {
        var text = x[0].AsString;
        var start = CodePoints.OffsetOf(text, x[1].AsInt);
        var end = x.Length == 3 ? CodePoints.OffsetOf(text, x[2].AsInt) : text.Length;
        return start <= end ? text[start.Value..end.Value] : OutOfRange;
    }

    private static Value Replace(ReadOnlySpan<Value> x, Frame frame)
    {
        var (text, old, replacement) = (x[0].AsString, x[1].AsString, x[2].AsString);
        var limit = x.Length == 4 && x[3].AsInt >= 0 ? x[3].AsInt : long.MaxValue;
        var result = new StringBuilder();
        var copied = 0;
        foreach (var offset in Occurrences(text, old, frame))
        {
            if (limit-- == 0 || !frame.TryScan(replacement.Length))
            {
                break;
            }

            result.Append(text, copied, offset - copied).Append(replacement);
            copied = offset + old.Length;
        }

        return result.Append(text.AsSpan(copied)).ToString();
    }

    private static Value Split(ReadOnlySpan<Value> x, Frame frame)
    {
        var (text, separator) = (x[0].AsString, x[1].AsString);
        var limit = x.Length == 3 && x[2].AsInt >= 0 ? x[2].AsInt : long.MaxValue;
        if (limit == 0 || text.Length + separator.Length == 0)
        {
            return Value.List([]);
        }

        var parts = new List<Value>();
        var start = 0;
        foreach (var offset in Occurrences(text, separator, frame))
        {
            if (parts.Count == limit - 1 || !frame.TrySpend(1))
            {
                break;
            }

            // An empty separator splits between characters, but not before the first or after the last.
            if (separator.Length > 0 || (offset > 0 && offset < text.Length))
            {
                parts.Add(text[start..offset]);
                start = offset + separator.Length;
            }
        }

        return Value.List([.. parts, text[start..]]);
    }

    private static IEnumerable<int> Occurrences(string text, string needle, Frame frame)
    {
        var offset = StringFunctions.TrySearch(text, needle, frame) ? text.IndexOf(needle, StringComparison.Ordinal) : -1;
        while (offset >= 0)
        {
            yield return offset;
            if (offset == text.Length)
            {
                yield break;
            }

            var step = Math.Max(needle.Length, char.IsSurrogatePair(text, offset) ? 2 : 1);
            offset = text.IndexOf(needle, offset + step, StringComparison.Ordinal);
        }
    }

    private static Value Join(ReadOnlySpan<Value> x, Frame frame)
    {
        var items = x[0].AsList.Items;
        var separator = x.Length == 2 ? x[1].AsString : "";
        if (items.Any(item => item.Kind != Text))
        {
            return Value.Error("join needs a list of strings");
        }

        var length = items.Sum(item => (long)item.AsString.Length + separator.Length);
        return frame.TryScan(length) ? string.Join(separator, items.Select(item => item.AsString)) : Frame.CostExceeded;
    }
}
