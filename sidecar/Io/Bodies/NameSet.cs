using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Names of JSON members, which a member is looked up in with no string made of its name.</summary>
/// <param name="names">Divided by spaces.</param>
internal sealed class NameSet(string names)
{
    private const int LongestName = 64;

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _names =
        names.Split(' ', StringSplitOptions.RemoveEmptyEntries).ToHashSet(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    public static NameSet Empty { get; } = new("");

    public bool Has(JsonProperty member)
    {
        Span<char> name = stackalloc char[LongestName];
        var raw = JsonMarshal.GetRawUtf8PropertyName(member);
        return raw.Contains((byte)'\\')
            ? _names.Contains(member.Name)
            : Ascii.ToUtf16(raw, name, out var length) == OperationStatus.Done && _names.Contains(name[..length]);
    }
}
