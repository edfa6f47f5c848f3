using Rein.Operator.Api;

namespace Rein.Unit.Tests.Api;

/// <summary>Renders docs/reference/resources.md.</summary>
internal static class ReferencePage
{
    public static string Render()
    {
        List<string> lines =
        [
            "# Resources",
            "",
            $"Every field of `{ResourceKind.ApiVersion}`. `kubectl get rein` lists all kinds. `tests/generate` writes this page from the C# types.",
            "A cluster explains each field too:",
            "",
            "```sh",
            "kubectl explain policy.spec.limits.budgets",
            "```",
        ];

        foreach (var kind in ResourceKind.Installed)
        {
            var rows = Rows(kind);
            var scope = kind.Namespaced ? "Namespaced" : "Cluster-scoped";
            lines.AddRange(["", $"## {kind.Name}", "", $"{kind.Description} {scope}; short name `{kind.ShortName}`."]);
            if (kind == ResourceKind.ClusterPolicy)
            {
                lines.Add("It has every field of a Policy, and these.");
                rows = rows.Except(Rows(ResourceKind.Policy));
            }

            lines.AddRange(["", "| Field | Type | Meaning |", "|---|---|---|", .. rows]);
        }

        return string.Join('\n', lines) + "\n";
    }

    private static IEnumerable<string> Rows(ResourceKind kind)
    {
        var described = new Dictionary<string, string>();
        return [.. Rows(kind.Spec, "spec", described), .. Rows(kind.Status, "status", described).Where(row => !row.Contains("conditions[]."))];
    }

    /// <summary>An object whose fields have been listed once is referred to, not listed again.</summary>
    private static IEnumerable<string> Rows(SchemaNode parent, string parentPath, Dictionary<string, string> described)
    {
        foreach (var (name, field) in parent.Fields)
        {
            var path = $"{parentPath}.{name}";
            var (inner, innerPath) = field.Type == FieldType.List ? (field.Items!, $"{path}[]") : (field, path);
            var shape = string.Join('\n', inner.Fields.Select(each => $"{each.Key} {each.Value.Description}"));
            var isRepeat = inner.Fields.Count > 0 && !described.TryAdd(shape, innerPath);

            var meaning = field.Description!.Replace("*", "\\*").Replace("|", "\\|");
            yield return $"| `{path}` | {(isRepeat ? $"as `{described[shape]}`" : TypeOf(field))} | {meaning} |";
            foreach (var row in isRepeat ? [] : Rows(inner, innerPath, described))
            {
                yield return row;
            }
        }
    }

    private static string TypeOf(SchemaNode field) => field switch
    {
        { Choices.Count: > 0 } => string.Join(", ", field.Choices.Select(choice => $"`{choice}`")),
        { Type: FieldType.List, Items.Choices.Count: > 0 } => $"list of {TypeOf(field.Items)}",
        { Type: FieldType.List or FieldType.Map } => $"{field.Type.ToString().ToLowerInvariant()} of {TypeOf(field.Items!)}s",
        { Type: FieldType.Long } => "integer",
        { Type: FieldType.Opaque } => "object",
        _ => field.Type.ToString().ToLowerInvariant(),
    };
}
