using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Rein.Operator.Api;

/// <summary>The parts of an object's metadata that Rein reads.</summary>
internal sealed record ObjectMeta
{
    public const string HeldByAnnotation = "reinmesh.dev/held-by";
    public const string UidRangeAnnotation = "openshift.io/sa.scc.uid-range";

    public string Name { get; init; } = "";

    public string Namespace { get; init; } = "";

    public string Uid { get; init; } = "";

    public long Generation { get; init; }

    public string ResourceVersion { get; init; } = "";

    public IReadOnlyDictionary<string, string> Labels { get; init; } = ImmutableDictionary<string, string>.Empty;

    public IReadOnlyList<string> Finalizers { get; init; } = [];

    public DateTimeOffset? DeletionTimestamp { get; init; }

    /// <summary>Who holds the resource's block, from an annotation.</summary>
    [JsonIgnore]
    public string? HeldBy { get; init; }

    /// <summary>For a namespace on OpenShift: the UIDs that its pods must use, as <c>FIRST/COUNT</c>.</summary>
    [JsonIgnore]
    public string? UidRange { get; init; }

    [JsonIgnore]
    public ObjectKey Key => new(Namespace, Name);

    /// <summary>Differs for every spec that an object of this name has ever had.</summary>
    [JsonIgnore]
    public string Revision => $"{Uid}:{Generation}";

    public static ObjectMeta Of(JsonNode resource)
    {
        var annotations = resource["metadata"]?["annotations"] as JsonObject;
        return (resource["metadata"].Deserialize<ObjectMeta>(ResourceJson.Options) ?? new()) with
        {
            HeldBy = annotations?[HeldByAnnotation]?.ToString(),
            UidRange = annotations?[UidRangeAnnotation]?.ToString(),
        };
    }

    public bool HasSameLabels(ObjectMeta other) => Labels.Count == other.Labels.Count && !Labels.Except(other.Labels).Any();
}
