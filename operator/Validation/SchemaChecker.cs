using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Checks JSON against a schema, and reports every unknown field and wrong type.</summary>
internal static class SchemaChecker
{
    /// <summary>Gives a copy with only the values that fit. As in Kubernetes, a null field is an absent one.</summary>
    public static JsonNode? KeepValid(JsonNode? node, SchemaNode schema, string path, ProblemList problems)
    {
        switch (schema.Type, node)
        {
            case (_, null):
                return schema.NullIsBlank ? "" : null;

            case (FieldType.Object or FieldType.Map, JsonObject fields):
                return KeepValidFields(fields, schema, path, problems);

            case (FieldType.List, JsonArray items):
                return KeepValidItems(items, schema.Items!, path, problems);

            case (FieldType.String or FieldType.Timestamp, JsonValue value) when value.GetValueKind() == JsonValueKind.String:
                return IsAChoice(value.GetValue<string>(), schema, path, problems) ? value.DeepClone() : null;

            case (FieldType.Integer, JsonValue value) when value.TryGetValue<int>(out _):
            case (FieldType.Long, JsonValue large) when large.TryGetValue<long>(out _):
            case (FieldType.Boolean, JsonValue) when node.GetValueKind() is JsonValueKind.True or JsonValueKind.False:
            case (FieldType.Opaque, JsonObject):
                return node.DeepClone();

            default:
                problems.Unreadable(path, $"must be {Expectation(schema)}.");
                return null;
        }
    }

    private static JsonObject KeepValidFields(JsonObject fields, SchemaNode schema, string path, ProblemList problems)
    {
        var kept = new JsonObject();
        foreach (var (name, value) in fields)
        {
            var fieldPath = $"{path}.{name}";
            if ((schema.Items ?? schema.Fields.GetValueOrDefault(name)) is not { } field)
            {
                var advice = schema.ClusterOnlyFields.Contains(name) ? "Only a ClusterPolicy has it." : Advice.Choose(name, schema.Fields.Keys);
                problems.Unreadable(fieldPath, $"unknown field. {advice}");
            }
            else if (KeepValid(value, field, fieldPath, problems) is { } valid)
            {
                kept[name] = valid;
            }
        }

        return kept;
    }

    private static JsonArray KeepValidItems(JsonArray items, SchemaNode schema, string path, ProblemList problems)
    {
        var kept = new JsonArray();
        foreach (var (index, item) in items.Index())
        {
            var itemPath = $"{path}[{index}]";
            if (item is null)
            {
                problems.Unreadable(itemPath, $"is empty. Remove it, or make it {Expectation(schema)}.");
            }

            // A stand-in keeps the later items at their own indices, which their messages name.
            kept.Add(KeepValid(item, schema, itemPath, problems) ?? StandIn(schema));
        }

        return kept;
    }

    private static bool IsAChoice(string text, SchemaNode schema, string path, ProblemList problems)
    {
        if (schema.Choices.Count == 0 || schema.Choices.Contains(text))
        {
            return true;
        }

        problems.Unreadable(path, $"'{text}' is not valid here. {Advice.Choose(text, schema.Choices)}");
        return false;
    }

    private static JsonNode StandIn(SchemaNode schema) => schema.Type switch
    {
        FieldType.String => schema.Choices is [var first, ..] ? first : "",
        FieldType.Integer or FieldType.Long => 0,
        _ => new JsonObject(),
    };

    private static string Expectation(SchemaNode schema) => schema.Type switch
    {
        FieldType.String when schema.Choices.Count > 0 => $"one of {string.Join(", ", schema.Choices)}",
        FieldType.String or FieldType.Timestamp => "text. Put a number or a word like true in quotes, and give a duration its unit, as in 30s",
        FieldType.Integer or FieldType.Long => "a whole number, without quotes",
        FieldType.Boolean => "true or false, without quotes",
        FieldType.List => "a list, as in [one, two]",
        _ => "a map of fields",
    };
}
