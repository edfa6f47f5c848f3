namespace Rein.Operator.Api;

/// <summary>The shape of one field. The CRDs, the reference page and the check for unknown fields all follow from it.</summary>
internal sealed record SchemaNode(FieldType Type)
{
    public string? Description { get; init; }

    /// <summary>The fields of an object, in the order declared.</summary>
    public IReadOnlyDictionary<string, SchemaNode> Fields { get; init; } = new Dictionary<string, SchemaNode>();

    /// <summary>Fields that this object has only in a ClusterPolicy.</summary>
    public IReadOnlyList<string> ClusterOnlyFields { get; init; } = [];

    /// <summary>The items of a list, or the values of a map.</summary>
    public SchemaNode? Items { get; init; }

    /// <summary>A null here is a blank to be refused, not a field that was left out.</summary>
    public bool NullIsBlank { get; init; }

    /// <summary>The values that a string may have. Empty for any.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];
}

internal enum FieldType
{
    String,
    Integer,
    Long,
    Boolean,
    Timestamp,
    List,
    Map,
    Object,

    /// <summary>An object that another component checks.</summary>
    Opaque,
}

/// <summary>Marks a field that ClusterPolicy has and Policy does not.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class ClusterOnlyAttribute : Attribute;

/// <summary>See <see cref="SchemaNode.NullIsBlank"/>.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NullIsBlankAttribute : Attribute;
