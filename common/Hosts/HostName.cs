using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Rein.Common.Hosts;

/// <summary>
/// A DNS name or IP address in its one canonical spelling. Rules and requests both come through
/// <see cref="TryParse"/>, so two spellings of a host can never get different verdicts.
/// </summary>
public sealed record HostName
{
    private const int MaxLength = 253;
    private const int MaxLabelLength = 63;

    private static readonly SearchValues<char> LabelCharacters = SearchValues.Create("abcdefghijklmnopqrstuvwxyz0123456789-_");
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdef");

    private HostName(string text, IPAddress? address)
    {
        Text = text;
        Address = address;
    }

    /// <summary>Lower case and ASCII, with no trailing dot and no brackets.</summary>
    public string Text { get; }

    /// <summary>Set when this is an address rather than a name.</summary>
    public IPAddress? Address { get; }

    /// <summary>The spelling for a URL, where an IPv6 address has brackets.</summary>
    public string UrlText => Address?.AddressFamily == AddressFamily.InterNetworkV6 ? $"[{Text}]" : Text;

    /// <summary>False for some names with a label that starts with '_' or '-'. DNS has them, and the runtime's URLs cannot.</summary>
    public bool FitsUrl =>
        (char.IsAsciiLetterOrDigit(Text[0]) && !Text.Contains("._", StringComparison.Ordinal) && !Text.Contains(".-", StringComparison.Ordinal))
        || Uri.TryCreate($"http://{UrlText}/", UriKind.Absolute, out _);

    public static HostName Of(IPAddress address)
    {
        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : new IPAddress(address.GetAddressBytes());
        return new HostName(plain.ToString(), plain);
    }

    public static HostName Parse(string text) =>
        TryParse(text, out var host) ? host : throw new FormatException($"'{text}' is not a host name or IP address.");

    public static bool TryParse(ReadOnlySpan<char> text, [NotNullWhen(true)] out HostName? host)
    {
        host = text.Contains(':') ? ParseIPv6(text) : ParseNameOrIPv4(text);
        return host is not null;
    }

    public bool Equals(HostName? other) => Text == other?.Text;

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Text;

    private static HostName? ParseIPv6(ReadOnlySpan<char> text)
    {
        if (text is ['[', .. var inner, ']'])
        {
            text = inner;
        }

        // The framework's parser would also take a zone or a port.
        if (text.ContainsAny('%', '[', ']') || !IPAddress.TryParse(text, out var address))
        {
            return null;
        }

        return Of(address);
    }

    private static HostName? ParseNameOrIPv4(ReadOnlySpan<char> text)
    {
        var name = ToAscii(text.ToString().ToLowerInvariant());
        if (name is null)
        {
            return null;
        }

        name = name.EndsWith('.') ? name[..^1] : name;
        if (name.Length > MaxLength || !HasValidLabels(name))
        {
            return null;
        }

        if (!EndsInNumber(name))
        {
            return new HostName(name, null);
        }

        // Resolvers read 127.1, 0x7f.0.0.1 and 2130706433 as addresses, so we must too.
        return IPAddress.TryParse(name, out var address) ? Of(address) : null;
    }

    private static string? ToAscii(string name)
    {
        if (Ascii.IsValid(name))
        {
            return name;
        }

        try
        {
            return new IdnMapping().GetAscii(name);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private static bool HasValidLabels(ReadOnlySpan<char> name)
    {
        foreach (var range in name.Split('.'))
        {
            var label = name[range];
            if (label.Length is 0 or > MaxLabelLength || label.ContainsAnyExcept(LabelCharacters))
            {
                return false;
            }
        }

        return true;
    }

    private static bool EndsInNumber(ReadOnlySpan<char> name)
    {
        var last = name[(name.LastIndexOf('.') + 1)..];
        return last.StartsWith("0x") ? !last[2..].ContainsAnyExcept(HexDigits) : !last.ContainsAnyExceptInRange('0', '9');
    }
}
