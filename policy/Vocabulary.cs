using System.Text.Json.Nodes;
using Rein.Policy.Conditions;
using Rein.Policy.Documents;
using Rein.Policy.Patterns;
using Rein.Policy.Redaction;

namespace Rein.Policy;

/// <summary>The operations that a host makes, so that a rule which names none of them can be pointed out.</summary>
/// <param name="operations">Each with the names of its params, or with null if it can have any.</param>
public sealed class Vocabulary(IReadOnlyDictionary<string, IReadOnlyList<string>?> operations)
{
    /// <summary>What other tools and APIs call things that have another name here.</summary>
    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["arguments"] = "input",
        ["args"] = "input",
        ["parameters"] = "input",
        ["tool"] = "name",
        ["call"] = "use",
        ["url"] = "path",
        ["result"] = "content",
        ["output"] = "content",
        ["content"] = "text",
        ["text"] = "content",
    };

    private readonly HashSet<string> _families = [.. operations.Keys.Select(FamilyOf)];

    /// <summary>Warnings about the rules in the fields of a Policy. An operation in no known family may be a tool, and passes.</summary>
    /// <param name="fields">As for <see cref="RuleSet.Compile(string, JsonNode)"/>. Other faults in them are not reported.</param>
    public IReadOnlyList<RuleProblem> Check(JsonNode? fields)
    {
        var spec = new Field(fields, "", _ => { });
        var shorthands = Shorthands.None with { Defs = Shorthands.ReadDefs(spec["defs"]) };
        var problems = new List<RuleProblem>();
        void Warn(Field field, string? message) => problems.AddRange(message is null ? [] : [new(Severity.Warning, field.Path, message)]);

        foreach (var rule in spec["rules"].Items())
        {
            var (match, target) = (rule["match"], rule["redact"]["target"]);
            match["except"].Items().Prepend(match["operation"]).ToList().ForEach(glob => Warn(glob, Doubt(glob.Text() ?? "")));
            if (match["operation"].Text() is { } operation && ParamsOf(operation) is { } known)
            {
                var read = Condition.ParamsIn(match["when"].Text() ?? "", shorthands);
                read.ForEach(name => Warn(match["when"], DoubtParam(name, operation, known)));
                Warn(target, RedactionTarget.Parse(target.Text() ?? "")?.Field is { } field ? DoubtParam(field, operation, known) : null);
            }
        }

        return problems;
    }

    /// <summary>Says why a glob over operations would match nothing. Null if it may match.</summary>
    /// <param name="glob">An operation or action, with any wildcards.</param>
    /// <param name="isClosed">Set where no tool can be meant, so that a name of any family is in doubt.</param>
    public string? Doubt(string glob, bool isClosed = false)
    {
        var name = glob.ToLowerInvariant();
        if (name.Length == 0 || Matching(name) is not [])
        {
            return null;
        }

        // A tool's name seldom has a dot, so one that is nearly an operation's is taken for a slip.
        var isOwn = isClosed
            || (name.Contains('.') && (_families.Contains(FamilyOf(name)) || Suggestions.Nearest(name, operations.Keys) is not null));
        var relatives = operations.Keys.Where(known => FamilyOf(known) == FamilyOf(name)).ToList();
        return isOwn
            ? $"No operation is named '{glob}', so this never matches. Did you mean '{Closest(name, relatives is [] ? operations.Keys : relatives)}'?"
            : null;
    }

    private static string FamilyOf(string operation) => operation.Split('.')[0];

    private static string? DoubtParam(string name, string operation, List<string> known) => known.Contains(name)
        ? null
        : $"{operation} has no params.{name}, so this never matches. Did you mean 'params.{Closest(name, known)}'? "
            + $"It has {string.Join(", ", known)}.";

    /// <summary>The one that shares most words with it, and of those the one that is spelt most like it.</summary>
    private static string Closest(string name, IEnumerable<string> candidates)
    {
        static IEnumerable<string> WordsOf(string text) => text.ToLowerInvariant().Split('.', '_', '-').Select(word => word.TrimEnd('s'));

        var meant = WordsOf(name).Concat(name.Split('.', '_').Select(word => Synonyms.GetValueOrDefault(word, ""))).ToList();
        return Suggestions.Nearest(name, candidates)
            ?? candidates.OrderByDescending(known => WordsOf(known).Intersect(meant).Count())
                .ThenBy(known => Suggestions.Distance(name[..Math.Min(name.Length, 100)], known))
                .First();
    }

    private List<string> Matching(string glob) => Glob.TryParse(glob, out var parsed, out _) ? [.. operations.Keys.Where(parsed.IsMatch)] : [glob];

    /// <summary>Null if the operations could have any.</summary>
    private List<string>? ParamsOf(string glob)
    {
        var lists = Matching(glob.ToLowerInvariant()).ConvertAll(operations.GetValueOrDefault);
        return _families.Contains(FamilyOf(glob.ToLowerInvariant())) && lists is not [] && !lists.Contains(null)
            && lists.SelectMany(list => list!).Any()
            ? [.. lists.SelectMany(list => list!).Distinct()]
            : null;
    }
}
