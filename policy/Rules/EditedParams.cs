using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Policy.Json;
using Rein.Policy.Redaction;
using Rein.Policy.Scanning;

namespace Rein.Policy.Rules;

/// <summary>A call's params with the redactions made so far. The JSON itself is never copied or changed.</summary>
internal sealed partial class EditedParams(JsonElement root, SecretHints hints)
{
    private readonly List<PathSegment> _path = [];

    public TextEdits Texts { get; } = new();

    /// <summary>One for each step that changed a string.</summary>
    public List<Mutation> Mutations { get; } = [];

    /// <summary>The rules that changed something.</summary>
    public List<Rule> Rules { get; } = [];

    /// <summary>What was replaced.</summary>
    public List<string> Kinds { get; } = [];

    /// <returns>False if a step gave up on some string. The other strings and steps are still done.</returns>
    public bool TryRedact(Rule rule)
    {
        var before = Mutations.Count;
        var isComplete = Visit(root, Texts, rule.Redactor!);

        // Recorded after the walk, so that each copy of a key that the JSON repeats is examined as it arrived.
        foreach (var mutation in Mutations[before..])
        {
            Texts.Set(mutation.Segments, mutation.Replaced);
        }

        if (Mutations.Count > before)
        {
            Rules.Add(rule);
        }

        return isComplete;
    }

    private bool Visit(JsonElement element, TextEdits? edits, Redactor redactor)
    {
        var isComplete = true;
        switch (element.ValueKind)
        {
            case JsonValueKind.String when redactor.Target.Covers(_path.Count):
                return Rewrite(edits?.Text ?? JsonText.Of(element), redactor);

            case JsonValueKind.Object:
                foreach (var member in element.EnumerateObject())
                {
                    isComplete &= VisitChild(JsonText.NameOf(member), member.Value, edits, redactor);
                }

                break;

            case JsonValueKind.Array:
                var index = 0;
                foreach (var item in element.EnumerateArray())
                {
                    isComplete &= VisitChild(index++, item, edits, redactor);
                }

                break;
        }

        return isComplete;
    }

    private bool VisitChild(PathSegment step, JsonElement child, TextEdits? edits, Redactor redactor)
    {
        if (!redactor.Target.Admits(_path.Count, step))
        {
            return true;
        }

        _path.Add(step);
        var isComplete = Visit(child, edits?.Find(step), redactor);
        _path.RemoveAt(_path.Count - 1);
        return isComplete;
    }

    /// <summary>A scanner leaves the kind in its placeholder.</summary>
    private void NoteKinds(string before, string after)
    {
        static Dictionary<string, int> CountIn(string text) => Placeholder().Matches(text).CountBy(match => match.Groups[1].Value).ToDictionary();

        var earlier = CountIn(before);
        var added = CountIn(after).Where(kind => kind.Value > earlier.GetValueOrDefault(kind.Key)).Select(kind => kind.Key);
        Kinds.AddRange(added.DefaultIfEmpty("pattern").Except(Kinds).ToList());
    }

    [GeneratedRegex(@"\[REDACTED:([a-z0-9-]{1,64})\]")]
    private static partial Regex Placeholder();

    private bool Rewrite(string text, Redactor redactor)
    {
        var isComplete = true;
        foreach (var step in redactor.Steps)
        {
            var rewritten = step(text, _path is [.., var last] ? last.Key : null, hints);
            isComplete &= rewritten is not null;
            if (rewritten is not null && rewritten != text)
            {
                NoteKinds(text, rewritten);
                text = rewritten;
                Mutations.Add(new Mutation([.. _path], text));
            }
        }

        return isComplete;
    }
}
