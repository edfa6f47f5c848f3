using System.Security.Cryptography;
using System.Text;
using Rein.Common.Aws;
using Rein.Operator.Validation;

namespace Rein.Operator.Compiling;

/// <summary>What makes a text a key that can be sent, whichever source it came from.</summary>
internal static class KeyText
{
    public const string IsEmpty = "the value is empty. Put the key there.";

    private const int MaxLength = 16 * 1024;
    private const int DigestBytes = 16;

    /// <summary>Drops the line break that <c>echo</c> leaves, and the byte-order mark that an editor may add.</summary>
    public static string Trim(string text) => text.TrimStart('\uFEFF').Trim();

    /// <summary>Also puts AWS keys on one line, since the tools that print them indent their JSON.</summary>
    public static string Normalise(string text)
    {
        var key = Trim(text);
        return key.StartsWith('{') && AwsKeys.Parse(key) is { } keys ? keys.ToJson() : key;
    }

    /// <summary>Says why a normalised key cannot be sent, if it cannot.</summary>
    public static string? FaultIn(string key)
    {
        if (key.Length == 0)
        {
            return IsEmpty;
        }

        return key.Length <= MaxLength && CommonChecks.IsHeaderText(key)
            ? null
            : "the value cannot go into a header. It must be one line of printable ASCII, of at most 16 KiB.";
    }

    /// <summary>Stands for these texts where they themselves must not appear.</summary>
    public static string Digest(params IEnumerable<string> texts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', texts))), 0, DigestBytes);
}
