using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Rein.Policy.Json;

namespace Rein.Policy;

/// <summary>
/// A call's params, given one by one. It spares a caller whose params are parts of other JSON from copying them into a new object, and
/// parsing that. Elements are read in place, so their documents must stay alive. It is not safe across threads.
/// </summary>
public sealed class ParamList : IDisposable
{
    /// <summary>Up to this many, a search is quicker than an index.</summary>
    private const int MaxSearched = 8;

    /// <summary>Each element has been parsed once already, under whatever limit its owner chose.</summary>
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = int.MaxValue };

    private readonly List<Param> _params = [];
    private Dictionary<string, int>? _positions;
    private JsonDocument? _json;
    private long _indexBytes;

    /// <summary>In the order in which they were added.</summary>
    public IEnumerable<string> Names => _params.Select(param => param.Name);

    /// <summary>All of them as one object, copied when it is first asked for. It is valid until another is added.</summary>
    public JsonElement Json => (_json ??= Write()).RootElement;

    internal int Count => _params.Count;

    /// <summary>The position of a param, or -1.</summary>
    public int IndexOf(string name)
    {
        if (_positions is not null)
        {
            return _positions.GetValueOrDefault(name, -1);
        }

        var index = _params.Count - 1;
        while (index >= 0 && _params[index].Name != name)
        {
            index--;
        }

        return index;
    }

    /// <summary>Adds a param of any type.</summary>
    /// <param name="name">It must be new.</param>
    /// <param name="value">Read in place.</param>
    /// <param name="isFreeOfSecrets">Set for part of a value of which <see cref="IsFreeOfSecrets"/> was true. It is not scanned again.</param>
    public void Add(string name, JsonElement value, bool isFreeOfSecrets = false) =>
        Add(new Param(name, value, null) { IsFreeOfSecrets = isFreeOfSecrets });

    /// <summary>Adds a string. Half a surrogate pair becomes U+FFFD, as it does in JSON.</summary>
    public void Add(string name, string text)
    {
        var hasSurrogates = text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF');
        Add(new Param(name, default, hasSurrogates ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) : text));
    }

    /// <summary>True once <c>hasSecrets</c> has read all of this param and found none.</summary>
    public bool IsFreeOfSecrets(string name) => IndexOf(name) is >= 0 and var index && _params[index].IsFreeOfSecrets;

    /// <summary>Returns the memory of <see cref="Json"/>.</summary>
    public void Dispose()
    {
        _json?.Dispose();
        PoolEviction.Drop(_indexBytes);
        _indexBytes = 0;
    }

    internal Param At(int index) => _params[index];

    private void Add(Param param)
    {
        if (IndexOf(param.Name) >= 0)
        {
            throw new ArgumentException($"There is a param named '{param.Name}' already.", nameof(param));
        }

        if (_params.Count == MaxSearched)
        {
            _positions = _params.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        }

        _positions?.Add(param.Name, _params.Count);
        _params.Add(param);
        Dispose();
        _json = null;
    }

    private JsonDocument Write()
    {
        var members = _params.Select(param => (Name: JsonText.Encode(param.Name), Param: param, Text: param.Quoted())).ToList();
        var size = members.Sum(member => member.Name.EncodedUtf8Bytes.Length + "\"\":,".Length + (member.Text?.Length ?? member.Param.Raw.Length));
        var json = new ArrayBufferWriter<byte>(size + "{}".Length);
        json.Write("{"u8);
        foreach (var (name, param, text) in members)
        {
            json.Write(json.WrittenCount == 1 ? "\""u8 : ",\""u8);
            json.Write(name.EncodedUtf8Bytes);
            json.Write("\":"u8);
            json.Write(text ?? param.Raw);
        }

        json.Write("}"u8);
        var document = JsonDocument.Parse(json.WrittenMemory, AnyDepth);
        _indexBytes = JsonSize.OfIndex(json.WrittenSpan);
        PoolEviction.DropOutgrown(json.WrittenCount, _indexBytes);
        return document;
    }
}

/// <summary>One of a <see cref="ParamList"/>: a text, or else JSON.</summary>
internal sealed record Param(string Name, JsonElement Json, string? Text)
{
    public bool IsFreeOfSecrets { get; set; }

    public ReadOnlySpan<byte> Raw => JsonMarshal.GetRawUtf8Value(Json);

    public byte[]? Quoted() => Text is null ? null : [(byte)'"', .. JsonText.Encode(Text).EncodedUtf8Bytes, (byte)'"'];
}
