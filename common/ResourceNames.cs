using System.Text.RegularExpressions;

namespace Rein.Common;

/// <summary>Kubernetes' rules for names, which agents and connectors follow in every mode.</summary>
public static partial class ResourceNames
{
    public const string Advice = "use lower-case letters, digits, '-' and '.', starting and ending with a letter or digit";

    public static bool IsValid(string name) => name.Length <= 253 && Subdomain().IsMatch(name);

    [GeneratedRegex(@"\A[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\z")]
    private static partial Regex Subdomain();
}
