using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Policy;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>A form as the JSON that rules read, with the way back from each string to its field.</summary>
internal sealed class FormParams
{
    private const int MaxDepth = 16;

    private readonly FormFields _form;
    private readonly Dictionary<JsonNode, FormField> _origins = [];

    private FormParams(FormFields form) => _form = form;

    public JsonObject Root { get; } = [];

    /// <summary>For any server: names as they are, every value a string, and a list where a name repeats.</summary>
    public static FormParams Flat(FormFields form, string? hidden = null)
    {
        var flat = new FormParams(form);
        foreach (var fields in form.All.Where(field => field.Name != hidden).GroupBy(field => field.Name))
        {
            JsonNode[] values = [.. fields.Select(field => flat.Track(field, field.Value))];
            flat.Root[fields.Key] = values is [var only] ? only : new JsonArray(values);
        }

        return flat;
    }

    /// <summary>For a service whose forms stand for JSON, with names such as <c>items[0][price]</c> and <c>expand[]</c>.</summary>
    /// <param name="form">The fields.</param>
    /// <param name="valueOf">Gives a value its type, from the steps of its name and its text.</param>
    /// <param name="hidden">A field that holds the client's key, which is none of the rules' business.</param>
    /// <exception cref="InvalidDataException">A field is given twice.</exception>
    public static FormParams Nested(FormFields form, Func<string[], string, JsonNode> valueOf, string? hidden)
    {
        var nested = new FormParams(form);
        foreach (var field in form.All.Where(field => field.Name != hidden))
        {
            var steps = StepsOf(field.Name);
            Place(nested.Root, steps, nested.Track(field, valueOf(steps, field.Value)));
        }

        MakeLists(nested.Root);
        return nested;
    }

    /// <summary>The form with the mutated values replaced, or null if one of them is not text.</summary>
    public byte[]? Rewrite(IEnumerable<Mutation> mutations)
    {
        var values = new Dictionary<FormField, string>();
        foreach (var mutation in mutations)
        {
            var node = mutation.Segments.Aggregate((JsonNode)Root, (parent, step) => step.Key is { } key ? parent[key]! : parent[step.Index]!);
            values[_origins[node]] = mutation.Replaced;
        }

        return _form.Rewrite(values);
    }

    /// <summary>Rack, which many services are built on, also reads <c>[amount]</c> and <c>amount]</c> as <c>amount</c>.</summary>
    private static string[] StepsOf(string name)
    {
        string[] steps = [.. name.TrimStart('[', ']', ' ').Split('[').Select(step => step.TrimEnd(']'))];
        var isPlain = steps.Length <= MaxDepth && !steps.Any(step => step.Contains(']'));
        return isPlain ? steps : throw new InvalidDataException("a field of its form has a malformed name");
    }

    private static void Place(JsonObject parent, ReadOnlySpan<string> steps, JsonNode value)
    {
        var key = steps[0].Length > 0 ? steps[0] : parent.Count.ToString(CultureInfo.InvariantCulture);
        if (steps.Length > 1 && (parent[key] ??= new JsonObject()) is JsonObject child)
        {
            Place(child, steps[1..], value);
        }
        else if (!parent.TryAdd(key, value))
        {
            throw new InvalidDataException("a field of its form is given twice");
        }
    }

    private static void MakeLists(JsonObject parent)
    {
        foreach (var (key, node) in parent.ToList())
        {
            if (node is not JsonObject child)
            {
                continue;
            }

            MakeLists(child);
            if (key != "metadata" && child.All(member => uint.TryParse(member.Key, out _)))
            {
                var ordered = child.OrderBy(member => uint.Parse(member.Key, CultureInfo.InvariantCulture));
                JsonNode?[] items = [.. ordered.Select(member => member.Value)];
                child.Clear();
                parent[key] = new JsonArray(items);
            }
        }
    }

    private JsonNode Track(FormField field, JsonNode value)
    {
        _origins[value] = field;
        return value;
    }
}
