using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Names of JSON members, which a member is looked up in with no string made of its name.</summary>
internal sealed class NameSet
{
    /// <summary>Few names of a set are equally long, so comparing those is quicker than hashing.</summary>
    private readonly byte[][][] _byLength;

    /// <param name="names">Divided by spaces.</param>
    public NameSet(string names)
    {
        var all = names.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Encoding.UTF8.GetBytes).ToList();
        var longest = all.Max(name => (int?)name.Length) ?? 0;
        _byLength = [.. Enumerable.Range(0, longest + 1).Select(length => all.FindAll(name => name.Length == length).ToArray())];
    }

    public static NameSet Empty { get; } = new("");

    public bool Has(JsonProperty member)
    {
        var raw = JsonMarshal.GetRawUtf8PropertyName(member);
        return Has(raw) || (raw.Contains((byte)'\\') && Has(Encoding.UTF8.GetBytes(member.Name)));
    }

    private bool Has(ReadOnlySpan<byte> name)
    {
        foreach (var candidate in name.Length < _byLength.Length ? _byLength[name.Length] : [])
        {
            if (name.SequenceEqual(candidate))
            {
                return true;
            }
        }

        return false;
    }
}
