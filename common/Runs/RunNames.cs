using System.Security.Cryptography;

namespace Rein.Common.Runs;

/// <summary>A run is one task of an agent: one <c>rein run</c>, one pod, or what a header names.</summary>
public static class RunNames
{
    public const string Header = "x-rein-run";
    public const string Advice = "use up to 128 letters, digits and - _ . : @, and start with a letter or digit";

    private const int MaxLength = 128;

    public static bool IsValid(string id) =>
        id.Length is > 0 and <= MaxLength && char.IsAsciiLetterOrDigit(id[0])
            && id.All(each => char.IsAsciiLetterOrDigit(each) || "-_.:@".Contains(each));

    public static string New() => RandomNumberGenerator.GetHexString(12, lowercase: true);
}
