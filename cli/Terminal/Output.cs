using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Operator.Admin;
using Rein.Operator.Face;

namespace Rein.Cli.Terminal;

/// <summary>A command's results, as kubectl would lay them out or as JSON. No text in them can act on the terminal.</summary>
internal sealed partial class Output
{
    private static readonly JsonSerializerOptions Compact = new(AdminProtocol.Json) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly JsonSerializerOptions Indented = new(Compact) { WriteIndented = true };

    private readonly Option<string> _format = new("--output", "-o") { Description = "The format.", DefaultValueFactory = _ => "table" };

    public Output(Command command, params string[] otherFormats) => command.Add(_format.AcceptOnlyFromAmong(["table", "json", .. otherFormats]));

    public static void Line(string text) => Console.WriteLine(Messages.Printable(text));

    /// <summary>The encoder leaves alone the characters that are invisible or reverse text, so those are escaped here.</summary>
    public static string ToJson<T>(T value, bool indented = true) =>
        Invisible().Replace(JsonSerializer.Serialize(value, indented ? Indented : Compact), match => $"\\u{(int)match.Value[0]:X4}");

    /// <summary>A column with a null heading is left out.</summary>
    public static void Table<T>(IReadOnlyList<T> items, params (string? Heading, Func<T, object?> Cell)[] columns)
    {
        var shown = columns.Where(column => column.Heading is not null).ToList();
        var cells = shown.ConvertAll(column => items.Select(item => Cell(column.Cell(item))).Prepend(column.Heading!).ToList());
        var widths = cells.ConvertAll(column => column.Max(cell => cell.Length));
        for (var row = 0; row <= items.Count; row++)
        {
            Console.WriteLine(string.Join("   ", cells.Select((column, index) => column[row].PadRight(widths[index]))).TrimEnd());
        }
    }

    public static string Shorten(string text, int length) =>
        text.Length <= length ? text : $"{string.Concat(text.EnumerateRunes().Take(length - 3))}...";

    /// <summary>Such as 45s, 4m12s or 3h5m.</summary>
    public static string Span(TimeSpan span) => span switch
    {
        { TotalMinutes: < 1 } => $"{Math.Max(0, span.Seconds)}s",
        { TotalHours: < 1 } => $"{span.Minutes}m{span.Seconds}s",
        _ => $"{(int)span.TotalHours}h{span.Minutes}m",
    };

    public string Format(ParseResult parsed) => parsed.GetRequiredValue(_format);

    /// <summary>Prints the value if JSON was asked for, and says whether it was.</summary>
    public bool TryJson<T>(ParseResult parsed, T value)
    {
        if (Format(parsed) == "json")
        {
            Console.WriteLine(ToJson(value));
        }

        return Format(parsed) == "json";
    }

    /// <summary>Prints a list as JSON or as a table, or says that it is empty.</summary>
    public void List<T>(ParseResult parsed, IReadOnlyList<T> items, string none, params (string? Heading, Func<T, object?> Cell)[] columns)
    {
        if (TryJson(parsed, new Page<T>(items)))
        {
            return;
        }

        if (items.Count == 0)
        {
            Messages.Say(none);
        }
        else
        {
            Table(items, columns);
        }
    }

    private static string Cell(object? value) => $"{value}" is { Length: > 0 } text ? Messages.Printable(text) : "-";

    [GeneratedRegex(@"\p{Cf}")]
    private static partial Regex Invisible();
}
