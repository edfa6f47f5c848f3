using Rein.Policy.Scanning;

namespace Rein.Policy.Redaction;

/// <summary>Rewrites a string. It returns null if that would cost too much.</summary>
/// <param name="text">The string.</param>
/// <param name="key">The name of the member that it is the value of, if it is.</param>
/// <param name="hints">The call's.</param>
internal delegate string? RedactionStep(string text, string? key, SecretHints hints);

/// <summary>A rule's <c>redact</c> block: the strings it covers, and the steps that each goes through.</summary>
internal sealed record Redactor(RedactionTarget Target, RedactionStep[] Steps, bool HasPii, bool HasPatterns);
