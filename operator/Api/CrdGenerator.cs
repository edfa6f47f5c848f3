using System.Text.Json.Nodes;

namespace Rein.Operator.Api;

/// <summary>Builds the CustomResourceDefinition of a <see cref="ResourceKind"/>.</summary>
internal static class CrdGenerator
{
    private static readonly PrinterColumn Age = new("Age", ".metadata.creationTimestamp", "When it was created.", "date");

    public static string NameOf(ResourceKind kind) => $"{kind.Plural}.{ResourceKind.Group}";

    public static JsonObject Generate(ResourceKind kind) => new()
    {
        ["apiVersion"] = "apiextensions.k8s.io/v1",
        ["kind"] = "CustomResourceDefinition",
        ["metadata"] = new JsonObject
        {
            ["name"] = NameOf(kind),
            ["annotations"] = new JsonObject
            {
                // Deleting a CRD deletes its resources, and so every block.
                ["helm.sh/resource-policy"] = "keep",
                ["argocd.argoproj.io/sync-options"] = "Prune=false,Delete=false",
                ["kustomize.toolkit.fluxcd.io/prune"] = "disabled",
            },
        },
        ["spec"] = new JsonObject
        {
            ["group"] = ResourceKind.Group,
            ["scope"] = kind.Namespaced ? "Namespaced" : "Cluster",
            ["names"] = new JsonObject
            {
                ["kind"] = kind.Name,
                ["listKind"] = $"{kind.Name}List",
                ["plural"] = kind.Plural,
                ["singular"] = kind.Name.ToLowerInvariant(),
                ["shortNames"] = new JsonArray(kind.ShortName),
                ["categories"] = kind.IsInCategory ? new JsonArray("rein") : [],
            },
            ["versions"] = new JsonArray(Version(kind)),
        },
    };

    private static JsonObject Version(ResourceKind kind) => new()
    {
        ["name"] = ResourceKind.Version,
        ["served"] = true,
        ["storage"] = true,
        ["subresources"] = new JsonObject { ["status"] = new JsonObject() },
        ["additionalPrinterColumns"] = new JsonArray([.. kind.Columns.Append(Age).Select(Column)]),
        ["schema"] = new JsonObject
        {
            ["openAPIV3Schema"] = new JsonObject
            {
                ["description"] = kind.Description,
                ["type"] = "object",
                ["properties"] = new JsonObject
                {
                    ["spec"] = OpenApi(kind.Spec with { Description = $"What you want of this {kind.Name}." }, keepUnknown: true),
                    ["status"] = OpenApi(kind.Status with { Description = "What the operator has observed." }, keepUnknown: false),
                },
            },
        },
    };

    private static JsonObject Column(PrinterColumn column) => new()
    {
        ["name"] = column.Name,
        ["type"] = column.Type,
        ["jsonPath"] = column.JsonPath,
        ["description"] = column.Description,
    };

    /// <param name="schema">The field.</param>
    /// <param name="keepUnknown">Pruning would turn a misspelt deny into no deny. Kept, the field reaches Rein, which refuses it.</param>
    private static JsonObject OpenApi(SchemaNode schema, bool keepUnknown)
    {
        var node = new JsonObject();
        if (schema.Description is not null)
        {
            node["description"] = schema.Description;
        }

        node["type"] = schema.Type switch
        {
            FieldType.String or FieldType.Timestamp => "string",
            FieldType.Integer or FieldType.Long => "integer",
            FieldType.Boolean => "boolean",
            FieldType.List => "array",
            _ => "object",
        };

        if (schema.Type == FieldType.Timestamp)
        {
            node["format"] = "date-time";
        }

        // Some servers read an empty string as null, and would refuse it before Rein can say what to write instead.
        if (keepUnknown && schema is { Type: FieldType.String, Choices.Count: 0 })
        {
            node["nullable"] = true;
        }

        if (schema.Choices.Count > 0)
        {
            node["enum"] = new JsonArray([.. schema.Choices.Select(choice => JsonValue.Create(choice))]);
        }

        if (schema.Type == FieldType.Opaque || (schema.Type == FieldType.Object && keepUnknown))
        {
            node["x-kubernetes-preserve-unknown-fields"] = true;
        }

        if (schema.Items is not null)
        {
            node[schema.Type == FieldType.List ? "items" : "additionalProperties"] = OpenApi(schema.Items, keepUnknown);
        }

        if (schema.Type == FieldType.Object)
        {
            var properties = schema.Fields.Select(field => KeyValuePair.Create(field.Key, (JsonNode?)OpenApi(field.Value, keepUnknown)));
            node["properties"] = new JsonObject(properties);
        }

        return node;
    }
}
