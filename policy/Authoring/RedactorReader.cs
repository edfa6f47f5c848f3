using System.Text.Json.Nodes;
using Rein.Policy.Documents;
using Rein.Policy.Patterns;
using Rein.Policy.Redaction;
using Rein.Policy.Scanning;

namespace Rein.Policy.Authoring;

/// <summary>Reads a rule's <c>redact</c> block.</summary>
internal static class RedactorReader
{
    private const int MaxPatterns = 50;
    private const int MaxPatternLength = 1024;

    public static Redactor? Read(Field redact)
    {
        if (!redact.Exists)
        {
            return null;
        }

        redact.WithKeys("target", "secrets", "patterns", "pii");
        var target = ReadTarget(redact["target"]);
        var steps = new List<RedactionStep?>();
        if (redact["secrets"].Flag())
        {
            steps.Add(SecretScanner.Redact);
        }

        var kinds = ReadPiiKinds(redact["pii"]);
        if (kinds.Count > 0)
        {
            steps.Add((text, _, _) => PersonalDataScanner.Redact(text, kinds));
        }

        steps.AddRange(redact["patterns"].Items(MaxPatterns).Select(ReadPattern));
        if (steps.Count == 0)
        {
            redact.Error("There is nothing to redact. Set 'secrets: true', or list 'pii' or 'patterns'.");
        }

        return target is null ? null : new Redactor(target, [.. steps.OfType<RedactionStep>()], kinds.Count > 0, redact["patterns"].Exists);
    }

    private static RedactionTarget? ReadTarget(Field field)
    {
        if (field.RequiredText() is not { } text)
        {
            return null;
        }

        var target = RedactionTarget.Parse(text);
        if (target is null)
        {
            field.Error($"'{text}' is not a target. Write a path such as params.text, params.items[*].body or params['a-key'].");
        }

        return target;
    }

    private static List<string> ReadPiiKinds(Field pii)
    {
        if (pii.Node is JsonValue)
        {
            pii.Error($"Expected a list of kinds, such as [{string.Join(", ", PersonalDataScanner.Kinds)}].");
            return [];
        }

        return [.. pii.Items().Select(kind => kind.RequiredChoice(PersonalDataScanner.Kinds)).OfType<string>()];
    }

    private static RedactionStep? ReadPattern(Field pattern)
    {
        pattern.WithKeys("match", "replace");
        var template = pattern["replace"].Text() ?? "";
        if (pattern["match"].RequiredText(MaxPatternLength) is not { } source)
        {
            return null;
        }

        if (!Re2.TryCompile(source, out var regex, out var fault))
        {
            pattern["match"].Error(fault);
            return null;
        }

        var replacement = new Replacement(regex, template);
        foreach (var group in replacement.UnknownGroups)
        {
            pattern["replace"].Warn($"The pattern has no group '{group}'. Write ${{1}}x before a letter, and $$ for '$'.");
        }

        return (text, _, _) => replacement.Apply(text);
    }
}
