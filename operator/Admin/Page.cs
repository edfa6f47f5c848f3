using System.Buffers.Text;
using System.ComponentModel;
using System.Globalization;
using System.Text;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>Part of a list.</summary>
/// <param name="Items">This part.</param>
/// <param name="Next">The cursor for the next, or null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, string? Next = null);

/// <summary>The query parameters of every list.</summary>
internal sealed class Paging
{
    public const int MaxLimit = 1000;

    [Description("How many items to give, from 1 to 1000. The default is 100.")]
    public int? Limit { get; init; }

    [Description("The value of next in the previous page.")]
    public string? Cursor { get; init; }

    public int Size() => Limit switch
    {
        null => 100,
        >= 1 and <= MaxLimit => Limit.Value,
        _ => throw AdminError.BadRequest($"limit: {Limit} is not from 1 to {MaxLimit}."),
    };

    /// <summary>The cursor of a list that goes by sequence numbers.</summary>
    public long? Seq() =>
        Cursor is null ? null : long.TryParse(Cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var seq) ? seq : throw BadCursor();

    /// <summary>The cursor is the last key and not a position, so that an item which comes or goes shifts no other.</summary>
    public Page<T> Slice<T>(IEnumerable<T> items, Func<T, string> key)
    {
        var after = Base64Url.IsValid(Cursor ?? "") ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(Cursor ?? "")) : throw BadCursor();
        var rest = items.Where(item => string.CompareOrdinal(key(item), after) > 0).OrderBy(key, StringComparer.Ordinal).ToList();
        var page = rest.Take(Size()).ToList();
        return new Page<T>(page, rest.Count > page.Count ? Base64Url.EncodeToString(Encoding.UTF8.GetBytes(key(page[^1]))) : null);
    }

    public AdminError BadCursor() => AdminError.BadRequest($"cursor: '{Cursor}' is not the value of next in a page of this list.");
}
