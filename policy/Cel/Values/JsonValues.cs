using System.Text.Json;
using Rein.Policy.Json;

namespace Rein.Policy.Cel.Values;

/// <summary>A list or map that is JSON underneath.</summary>
internal interface IJsonView
{
    /// <summary>Null if redactions have changed what it shows.</summary>
    JsonElement? Unedited { get; }
}

/// <summary>
/// Presents JSON to CEL in place. Only what an expression reads is decoded, and only once, however many rules read it.
/// A view belongs to one evaluation and is not safe across threads.
/// </summary>
internal static class JsonValues
{
    /// <param name="element">The JSON to present.</param>
    /// <param name="foldCase">Whether string values, but not keys, appear in lowercase.</param>
    /// <param name="edits">Redacted strings to show in place of the originals. As in Keep, these keep their case.</param>
    public static Value View(JsonElement element, bool foldCase, TextEdits? edits = null) => element.ValueKind switch
    {
        JsonValueKind.Object => new JsonMap(element, foldCase, edits),
        JsonValueKind.Array => new JsonList(element, foldCase, edits),
        JsonValueKind.String => edits?.Text is { } edited ? edited : Value.Text(element, foldCase),
        JsonValueKind.Number => element.TryGetInt64(out var whole) ? (Value)whole : element.GetDouble(),
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => Value.Null,
    };

    private sealed class JsonList(JsonElement array, bool foldCase, TextEdits? edits) : ListValue, IJsonView
    {
        public JsonElement? Unedited => edits is null ? array : null;

        public override int Count => array.GetArrayLength();

        public override Value[] Items => field ??= ReadItems();

        private Value[] ReadItems()
        {
            var items = new Value[Count];
            var index = 0;
            foreach (var item in array.EnumerateArray())
            {
                items[index] = View(item, foldCase, edits?.Find(index));
                index++;
            }

            return items;
        }
    }

    private sealed class JsonMap(JsonElement map, bool foldCase, TextEdits? edits) : MapValue, IJsonView
    {
        /// <summary>Each lookup in JSON scans the object, so past this many an index is cheaper.</summary>
        private const int MaxScans = 24;

        private Lookup? _lookups;
        private int _scans;
        private Dictionary<string, Value>? _index;

        public JsonElement? Unedited => edits is null ? map : null;

        public override Value[] Keys => field ??= [.. Index.Keys.Select(key => (Value)key)];

        private Dictionary<string, Value> Index => _index ??= BuildIndex();

        public override Value Get(string key)
        {
            for (var lookup = _lookups; lookup is not null; lookup = lookup.Next)
            {
                if (lookup.Key == key)
                {
                    return lookup.Value;
                }
            }

            if (_index is not null || ++_scans > MaxScans)
            {
                return Index.GetValueOrDefault(key, Value.MissingKey);
            }

            var value = JsonText.TryGetMember(map, key, out var member) ? View(member, foldCase, edits?.Find(key)) : Value.MissingKey;
            _lookups = new Lookup(key, value, _lookups);
            return value;
        }

        private Dictionary<string, Value> BuildIndex()
        {
            var index = new Dictionary<string, Value>();
            foreach (var member in map.EnumerateObject())
            {
                var key = JsonText.NameOf(member);
                index[key] = View(member.Value, foldCase, edits?.Find(key));
            }

            return index;
        }

        private sealed record Lookup(string Key, Value Value, Lookup? Next);
    }
}
