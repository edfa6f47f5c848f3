using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rein.Policy.Documents;

/// <summary>
/// A place in a document, whether or not anything is there. Reading it as the wrong type reports a problem and gives an empty result,
/// so a reader carries on and finds every problem in one pass. Null counts as absent.
/// </summary>
internal sealed partial class Field(JsonNode? node, string path, Action<RuleProblem> report)
{
    private const int MaxNameLength = 64;

    /// <summary>Keys that are absent for a reason that has already been reported.</summary>
    private readonly HashSet<string> _explainedKeys = [];

    public JsonNode? Node => node;

    public string Path => path;

    public bool Exists => node is not null;

    private bool IsExplained { get; init; }

    public Field this[string key] => new((node as JsonObject)?[key], path.Length == 0 ? key : $"{path}.{key}", report)
    {
        IsExplained = IsExplained || _explainedKeys.Contains(key),
    };

    public static Field Of(Document document, ICollection<Diagnostic> diagnostics) => new(document.Root, "", problem =>
    {
        var message = problem.Path.Length == 0 ? problem.Message : $"{problem.Path}: {problem.Message}";
        diagnostics.Add(new Diagnostic(problem.Severity, document.File, document.LineOf(problem.Path), message));
    });

    public void Report(Severity severity, string message) => report(new RuleProblem(severity, path, message));

    public void Error(string message) => Report(Severity.Error, message);

    public void Warn(string message) => Report(Severity.Warning, message);

    /// <summary>Checks that this is a map with none but these keys.</summary>
    public Field WithKeys(params string[] known)
    {
        if (node is not (null or JsonObject))
        {
            _explainedKeys.UnionWith(known);
            Error($"Expected a map with keys such as {string.Join(", ", known.Take(3))}.");
            return this;
        }

        foreach (var (key, member) in Members().Where(member => !known.Contains(member.Key)))
        {
            member.Error($"Unknown key '{key}'.{Suggestions.Hint(key, known)}");
            _explainedKeys.Add(Suggestions.Nearest(key, known) ?? key);
        }

        return this;
    }

    public Field Required(string advice = "")
    {
        if (!Exists && !IsExplained)
        {
            Error($"This field is required. {advice}".TrimEnd());
        }

        return this;
    }

    public List<(string Key, Field Value)> Members()
    {
        if (node is not (null or JsonObject))
        {
            Error("Expected a map.");
        }

        return node is JsonObject map ? [.. map.Select(member => (member.Key, this[member.Key]))] : [];
    }

    public List<Field> Items(int maxCount = int.MaxValue)
    {
        if (node is not JsonArray list)
        {
            if (Exists)
            {
                Error("Expected a list. Start each item with '- '.");
            }

            return [];
        }

        if (list.Count > maxCount)
        {
            Error($"There are {list.Count} items, and at most {maxCount} are allowed.");
        }

        return [.. list.Select((item, index) => new Field(item, $"{path}[{index}]", report))];
    }

    /// <summary>A number or a boolean counts as its text, since YAML gives <c>when: true</c> and <c>limit: 5</c> those types.</summary>
    public string? Text(int maxBytes = int.MaxValue)
    {
        if (node is not JsonValue value)
        {
            if (Exists)
            {
                Error("Expected text. Quote a value that starts with a bracket or a brace, or that contains ': '.");
            }

            return null;
        }

        var text = value.TryGetValue(out string? content) ? content : value.ToJsonString();
        if (Encoding.UTF8.GetByteCount(text) is var bytes && bytes > maxBytes)
        {
            Error($"This is {bytes} bytes long, and at most {maxBytes} are allowed.");
            return null;
        }

        return text;
    }

    public string? RequiredText(int maxBytes = int.MaxValue)
    {
        var text = Required().Text(maxBytes);
        if (text is "")
        {
            Error("This field cannot be empty.");
            return null;
        }

        return text;
    }

    /// <summary>The name of a scope, rule, profile or pack.</summary>
    public string? Name()
    {
        var name = RequiredText(MaxNameLength);
        if (name is not null && !NameSyntax().IsMatch(name))
        {
            Error($"'{name}' is not a valid name. Use lowercase letters, digits and '-', starting with a letter.");
        }

        return name;
    }

    public bool Flag()
    {
        var flag = node?.GetValueKind() switch
        {
            null or JsonValueKind.False => false,
            JsonValueKind.True => true,
            JsonValueKind.String => PlainScalars.LegacyBoolean(Text()!),
            _ => null,
        };
        if (flag is null)
        {
            Error("Expected true or false, without quotes.");
        }

        return flag ?? false;
    }

    public string? RequiredChoice(IReadOnlyCollection<string> choices, bool ignoreCase = false) =>
        Required($"Use one of: {string.Join(", ", choices)}.").Choice(choices, ignoreCase);

    /// <summary>One of the choices, in the choice's own spelling.</summary>
    public string? Choice(IReadOnlyCollection<string> choices, bool ignoreCase = false)
    {
        if (Text() is not { } text)
        {
            return null;
        }

        var comparison = ignoreCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var choice = choices.FirstOrDefault(choice => choice.Equals(text, comparison));
        if (choice is null)
        {
            Error($"Unknown value '{text}'.{Suggestions.Hint(text, choices)}");
        }

        return choice;
    }

    [GeneratedRegex(@"^[a-z][a-z0-9-]*\z")]
    private static partial Regex NameSyntax();
}
