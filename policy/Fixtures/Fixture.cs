using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Policy.Documents;

namespace Rein.Policy.Fixtures;

/// <summary>One case of a fixture file: a call, and what the rules should make of it.</summary>
public sealed class Fixture
{
    private static readonly Dictionary<string, Decision> Decisions = Enum.GetValues<Decision>().ToDictionary(each => each.ToWireName());

    private Fixture(Document document, Field test, string? fileScope)
    {
        test.WithKeys("name", "call", "expect", "description");
        var call = test["call"].WithKeys("operation", "params", "context", "judge");
        var context = call["context"].WithKeys("agent_id", "user_id", "scope", "direction", "connector", "protocol", "marks", "labels", "timestamp");

        File = document.File;
        Line = document.LineOf(test.Path);
        Name = test["name"].Text() ?? test.Path;
        Scope = NonEmpty(context["scope"]) ?? fileScope ?? "";
        Timestamp = NonEmpty(context["timestamp"]);
        Call = new Call(call["operation"].Text() ?? "", ReadParams(call["params"]), ReadContext(context))
        {
            Answers = ReadAnswers(call["judge"]),
        };
        Expected = ReadExpectation(test["expect"].WithKeys("decision", "rule", "message", "mutations", "marks"));
    }

    /// <summary>The file that holds the case.</summary>
    public string File { get; }

    /// <summary>The line that it starts on.</summary>
    public int Line { get; }

    /// <summary>Its name, or its place in the file if it has none.</summary>
    public string Name { get; }

    internal string Scope { get; }

    /// <summary>Kept as text, because a bad one fails its case and not the whole file.</summary>
    internal string? Timestamp { get; }

    internal Call Call { get; }

    internal Expectation Expected { get; }

    /// <summary>Reads the cases of a fixture file. They are usable only if no error was added to the diagnostics.</summary>
    public static IReadOnlyList<Fixture> Read(Document document, ICollection<Diagnostic> diagnostics)
    {
        var file = Field.Of(document, diagnostics).WithKeys("scope", "tests");
        var scope = NonEmpty(file["scope"]);
        return file["tests"].Required().Items().ConvertAll(test => new Fixture(document, test, scope));
    }

    private static JsonElement ReadParams(Field parameters)
    {
        if (parameters.Node is not (null or JsonObject))
        {
            parameters.Error("Expected a map.");
        }

        return JsonElement.Parse(parameters.Node?.ToJsonString() ?? "{}");
    }

    /// <summary>A test asks no model. It says what the judge of each rule answers.</summary>
    private static Func<Question, Answer?> ReadAnswers(Field judge)
    {
        var answers = judge.Members().ToDictionary(rule => rule.Key, rule => new Answer(rule.Value.Flag()));
        return question => answers.GetValueOrDefault(question.Rule);
    }

    private static CallContext ReadContext(Field context) => new()
    {
        AgentId = NonEmpty(context["agent_id"]) ?? "test",
        UserId = context["user_id"].Text() ?? "",
        Direction = context["direction"].Text() ?? "",
        Connector = context["connector"].Text() ?? "",
        Protocol = context["protocol"].Text() ?? "",
        Marks = TextsOf(context["marks"]),
        Labels = context["labels"].Members().ToDictionary(label => label.Key, label => label.Value.Text() ?? ""),
    };

    private static Expectation ReadExpectation(Field expect)
    {
        var decision = expect["decision"].RequiredChoice(Decisions.Keys, ignoreCase: true);
        var mutations = expect["mutations"].Items().Select(mutation => mutation.WithKeys("path", "replaced"));
        return new Expectation(
            Decisions[decision ?? "allow"],
            NonEmpty(expect["rule"]),
            NonEmpty(expect["message"]),
            [.. mutations.Select(mutation => (mutation["path"].Text() ?? "", mutation["replaced"].Text() ?? ""))])
        {
            Marks = expect["marks"].Exists ? TextsOf(expect["marks"]) : null,
        };
    }

    private static List<string> TextsOf(Field list) => list.Items().ConvertAll(item => item.Text() ?? "");

    private static string? NonEmpty(Field field) => field.Text() is { Length: > 0 } text ? text : null;
}
