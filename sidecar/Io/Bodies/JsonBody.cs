using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Rein.Policy.Json;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>JSON that is read in place and edited by splicing, so that every byte outside an edit stays as it was.</summary>
internal sealed class JsonBody : IDisposable
{
    public const int MaxDepth = 256;

    /// <summary>Servers differ on which of two equal keys counts, so a rule could be shown the other one.</summary>
    private static readonly JsonDocumentOptions Strict = new() { AllowDuplicateProperties = false, MaxDepth = MaxDepth };

    private readonly JsonDocument _document;
    private readonly MemoryBudget.Lease? _lease;
    private long _indexBytes;
    private SortedDictionary<int, (int Length, byte[] Bytes)>? _edits;

    /// <summary>The members that were added to each object, by the offset of its closing brace.</summary>
    private Dictionary<int, OrderedDictionary<string, byte[]>>? _added;

    /// <param name="bytes">The JSON.</param>
    /// <param name="isUnshared">Set if nothing else reads them until this returns, so that they may be changed for that long.</param>
    /// <exception cref="InvalidDataException">The bytes are not JSON with one meaning.</exception>
    public JsonBody(ReadOnlyMemory<byte> bytes, bool isUnshared = false)
    {
        Source = bytes.Span.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;
        try
        {
            if (!Utf8.IsValid(Source.Span))
            {
                throw new InvalidDataException("it is not UTF-8");
            }

            var isWorthIt = isUnshared && Source.Length > MemoryBudget.FreeBytes;
            using var hidden = new HiddenEscapes(isWorthIt ? MemoryMarshal.AsMemory(Source).Span : []);
            _indexBytes = JsonSize.OfIndex(Source.Span);
            MemoryBudget.Shared.Hold(ref _lease, _indexBytes);
            _document = Parse();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The parser's own message can quote the body.
            throw new InvalidDataException(FaultIn(Source.Span));
        }
        finally
        {
            if (_document is null)
            {
                _lease?.Dispose();
            }
        }
    }

    public ReadOnlyMemory<byte> Source { get; }

    public JsonElement Root => _document.RootElement;

    public bool IsEdited => _edits is not null;

    /// <summary>Whether the bytes are one whole JSON value. By default any depth counts, so that nesting cannot pass JSON off as text.</summary>
    public static bool IsWellFormed(ReadOnlySpan<byte> json, int maxDepth = int.MaxValue)
    {
        try
        {
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = maxDepth });
            return reader.Read() && reader.TrySkip() && !reader.Read();
        }
        catch (JsonException)
        {
            return false;
        }
    }

    /// <summary>Servers written in Go match keys in any case, so to them "Model" can replace the "model" that was judged.</summary>
    /// <exception cref="InvalidDataException">A key differs from one of the names only by case.</exception>
    public static void RefuseLookalikes(JsonElement map, params ReadOnlySpan<string> names)
    {
        if (!map.IsObject)
        {
            return;
        }

        foreach (var member in map.EnumerateObject())
        {
            // The usual key has nothing to fold and nothing to decode.
            if (!JsonMarshal.GetRawUtf8PropertyName(member).ContainsAnyExceptInRange((byte)'_', (byte)'z'))
            {
                continue;
            }

            // Go also folds the long s and the Kelvin sign.
            var folded = member.Name.Replace('\u017F', 's').Replace('\u212A', 'k').ToLowerInvariant();
            if (folded != member.Name && names.Contains(folded))
            {
                throw new InvalidDataException($"its JSON spells the key '{folded}' in another case");
            }
        }
    }

    /// <summary>A value's bytes, after any edit of that same value.</summary>
    public ReadOnlySpan<byte> Current(JsonElement value) =>
        _edits is not null && _edits.TryGetValue(OffsetOf(value), out var edit) ? edit.Bytes : value.Raw;

    public bool HasEdited(JsonElement value) => _edits?.ContainsKey(OffsetOf(value)) == true;

    public int OffsetOf(JsonElement value) =>
        Source.Span.Overlaps(value.Raw, out var offset) ? offset : throw new ArgumentException("The value is from other JSON.", nameof(value));

    public string CurrentText(JsonElement value) => (IsEdited ? JsonElement.Parse(Current(value)) : value).Text ?? "";

    public void Replace(JsonElement value, byte[] json) => (_edits ??= [])[OffsetOf(value)] = (value.Raw.Length, json);

    public void Replace(JsonElement value, string text) => Replace(value, JsonReading.Quote(text));

    /// <summary>Replaces a member of an object, or adds it at the end.</summary>
    public void Set(JsonElement map, string name, ReadOnlySpan<byte> json)
    {
        if (map.TryGetProperty(name, out var member))
        {
            Replace(member, json.ToArray());
            return;
        }

        var brace = OffsetOf(map) + map.Raw.Length - 1;
        var added = (_added ??= []).GetValueOrDefault(brace) ?? (_added[brace] = []);
        added[name] = [(byte)',', .. JsonReading.Quote(name), (byte)':', .. json];

        byte[] members = [];
        foreach (var next in added.Values)
        {
            members = [.. members, .. next];
        }

        (_edits ??= [])[brace] = (0, map.GetPropertyCount() > 0 ? members : members[1..]);
    }

    public void Set(JsonElement map, string name, long number) =>
        Set(map, name, Encoding.UTF8.GetBytes(number.ToString(CultureInfo.InvariantCulture)));

    /// <summary>Adds items at either end of a list, and keeps the bytes of those that it has. Any other value counts as a list of one.</summary>
    public void Surround(JsonElement list, IEnumerable<JsonNode> before, IEnumerable<JsonNode> after)
    {
        var own = list.IsArray ? list.Raw[1..^1].Trim(" \t\r\n"u8) : list.Raw;
        byte[][] items = [.. before.Select(item => item.ToUtf8()), own.ToArray(), .. after.Select(item => item.ToUtf8())];
        using var joined = new PooledBuffer();
        foreach (var item in items.Where(item => item.Length > 0))
        {
            joined.Write(joined.Length == 0 ? [] : ","u8);
            joined.Write(item);
        }

        Replace(list, [(byte)'[', .. joined.Written, (byte)']']);
    }

    /// <summary>The source with the edits made.</summary>
    public byte[] ToArray()
    {
        var output = GC.AllocateUninitializedArray<byte>(Source.Length + (_edits?.Values.Sum(edit => edit.Bytes.Length - edit.Length) ?? 0));
        var rest = output.AsSpan();
        var copied = 0;
        foreach (var (offset, (length, bytes)) in _edits ?? [])
        {
            Source.Span[copied..offset].CopyTo(rest);
            bytes.CopyTo(rest[(offset - copied)..]);
            rest = rest[(offset - copied + bytes.Length)..];
            copied = offset + length;
        }

        Source.Span[copied..].CopyTo(rest);
        return output;
    }

    public void Dispose()
    {
        _document.Dispose();
        _lease?.Dispose();
        PoolEviction.Drop(_indexBytes);
        _indexBytes = 0;
    }

    private JsonDocument Parse()
    {
        JsonDocument? document = null;
        try
        {
            return document = JsonDocument.Parse(Source, Strict);
        }
        finally
        {
            // A parse that fails gives up its last array too.
            PoolEviction.DropOutgrown(Source.Length, document is null ? 2 * _indexBytes : _indexBytes);
        }
    }

    private static string FaultIn(ReadOnlySpan<byte> json)
    {
        if (IsWellFormed(json, MaxDepth))
        {
            return "its JSON has a duplicate or malformed key";
        }

        return IsWellFormed(json) ? $"its JSON is nested more than {MaxDepth} levels deep" : "it is not valid JSON";
    }
}
