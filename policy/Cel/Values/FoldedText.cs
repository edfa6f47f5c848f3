using System.Text.Json;
using Rein.Policy.Json;

namespace Rein.Policy.Cel.Values;

internal delegate bool TextSearch<TState>(ReadOnlySpan<char> text, TState state);

/// <summary>A string that rules see in lowercase. Secret formats and time zone names depend on case, so it remembers what it was.</summary>
internal sealed class FoldedText
{
    private readonly JsonElement _json;
    private string? _original;
    private string? _lowercase;
    private bool _wasSearched;

    public FoldedText(string original, string? lowercase = null) => (_original, _lowercase) = (original, lowercase);

    /// <summary>Nothing is decoded until it is read.</summary>
    public FoldedText(JsonElement json) => _json = json;

    public string Original => _original ??= JsonText.Of(_json);

    public string Lowercase => _lowercase ??= _original is null ? DecodeInLowercase() : Casing.ToLower(_original);

    /// <summary>Most of a conversation is searched once and never read, so a first search runs in borrowed memory.</summary>
    public bool Search<TState>(TState state, TextSearch<TState> search)
    {
        if (_wasSearched || (_lowercase ?? _original) is not null)
        {
            return search(Lowercase, state);
        }

        _wasSearched = true;
        using var text = new DecodedText(_json);
        Casing.ToLowerInPlace(text.Span);
        return search(text.Span, state);
    }

    private string DecodeInLowercase()
    {
        using var text = new DecodedText(_json);
        Casing.ToLowerInPlace(text.Span);
        return text.Span.ToString();
    }
}
