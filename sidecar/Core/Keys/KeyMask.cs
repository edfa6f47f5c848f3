using System.Text;
using System.Text.Json;

namespace Rein.Sidecar.Core.Keys;

/// <summary>The ways in which an upstream may echo some secrets.</summary>
internal sealed class KeyMask
{
    private readonly string[] _spellings;

    public KeyMask(params IEnumerable<string?> secrets)
    {
        _spellings = [.. secrets.OfType<string>().SelectMany(SpellingsOf).Distinct()];
        Spellings = [.. _spellings.Select(Encoding.UTF8.GetBytes)];
    }

    public byte[][] Spellings { get; }

    public string Apply(string text)
    {
        foreach (var spelling in _spellings)
        {
            if (text.Contains(spelling, StringComparison.Ordinal))
            {
                text = text.Replace(spelling, new string('*', spelling.Length), StringComparison.Ordinal);
            }
        }

        return text;
    }

    private static string[] SpellingsOf(string text) =>
        [text, Uri.EscapeDataString(text), JsonEncodedText.Encode(text).Value, text.Replace("/", "\\/", StringComparison.Ordinal)];
}
