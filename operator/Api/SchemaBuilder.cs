using System.ComponentModel;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rein.Operator.Api;

/// <summary>Derives a schema from a C# type.</summary>
internal static class SchemaBuilder
{
    private static readonly Dictionary<Type, FieldType> Scalars = new()
    {
        [typeof(string)] = FieldType.String,
        [typeof(int)] = FieldType.Integer,
        [typeof(long)] = FieldType.Long,
        [typeof(bool)] = FieldType.Boolean,
        [typeof(DateTime)] = FieldType.Timestamp,
        [typeof(JsonObject)] = FieldType.Opaque,
    };

    public static SchemaNode For<T>(bool clusterScoped = false) => For(typeof(T), clusterScoped);

    private static SchemaNode For(Type type, bool clusterScoped)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (Scalars.TryGetValue(type, out var scalar))
        {
            return new SchemaNode(scalar);
        }

        if (type.IsEnum)
        {
            return new SchemaNode(FieldType.String) { Choices = Enum.GetNames(type) };
        }

        if (type.IsGenericType)
        {
            var isList = type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
            return new SchemaNode(isList ? FieldType.List : FieldType.Map) { Items = For(type.GenericTypeArguments[^1], clusterScoped) };
        }

        return ForObject(type, clusterScoped);
    }

    private static SchemaNode ForObject(Type type, bool clusterScoped)
    {
        var fields = new Dictionary<string, SchemaNode>();
        var clusterOnly = new List<string>();
        var inheritedFirst = type.GetProperties().Where(property => property.CanWrite).OrderBy(property => property.DeclaringType == type);

        foreach (var property in inheritedFirst)
        {
            var name = JsonNamingPolicy.CamelCase.ConvertName(property.Name);
            if (!clusterScoped && property.IsDefined(typeof(ClusterOnlyAttribute)))
            {
                clusterOnly.Add(name);
                continue;
            }

            var description = property.GetCustomAttribute<DescriptionAttribute>()?.Description
                ?? throw new InvalidOperationException($"{type.Name}.{property.Name} has no description.");
            fields[name] = For(property.PropertyType, clusterScoped) with
            {
                Description = description,
                NullIsBlank = property.IsDefined(typeof(NullIsBlankAttribute)),
            };
        }

        return new SchemaNode(FieldType.Object) { Fields = fields, ClusterOnlyFields = clusterOnly };
    }
}
