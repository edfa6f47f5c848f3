using System.Text.Json.Nodes;

namespace Rein.Operator.Kube;

/// <summary>Describes the difference between two documents as a JSON Patch (RFC 6902), touching nothing that is the same.</summary>
internal static class JsonPatch
{
    public static JsonArray Between(JsonNode before, JsonNode after) => [.. Differences("", before, after)];

    private static IEnumerable<JsonObject> Differences(string path, JsonNode? before, JsonNode? after) => (before, after) switch
    {
        _ when JsonNode.DeepEquals(before, after) => [],
        (JsonObject old, JsonObject current) => FieldDifferences(path, old, current),
        (JsonArray old, JsonArray current) when old.Count == current.Count =>
            old.Index().SelectMany(item => Differences($"{path}/{item.Index}", item.Item, current[item.Index])),
        _ => [Operation("replace", path, after)],
    };

    private static IEnumerable<JsonObject> FieldDifferences(string path, JsonObject before, JsonObject after)
    {
        string PathOf(string field) => $"{path}/{field.Replace("~", "~0").Replace("/", "~1")}";

        var removed = before
            .Where(field => !after.ContainsKey(field.Key))
            .Select(field => new JsonObject { ["op"] = "remove", ["path"] = PathOf(field.Key) });
        var changed = after.SelectMany(field => before[field.Key] is null
            ? field.Value is null ? [] : [Operation("add", PathOf(field.Key), field.Value)]
            : Differences(PathOf(field.Key), before[field.Key], field.Value));
        return removed.Concat(changed);
    }

    private static JsonObject Operation(string op, string path, JsonNode? value) =>
        new() { ["op"] = op, ["path"] = path, ["value"] = value?.DeepClone() };
}
