using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Operator.Holds;

/// <summary>How a held block is marked. It is one that lasts until <c>rein unblock</c>, whatever Git says.</summary>
internal static class Hold
{
    /// <summary>Lets the webhook, and people, select the resources that have one.</summary>
    public const string Label = "reinmesh.dev/held";

    /// <summary>The Agent's field for it.</summary>
    public const string Field = "heldBlock";

    /// <summary>Rein's writes carry this name. Flux takes over, and then removes, the fields of a manager whose name starts with kubectl.</summary>
    public const string FieldManager = "rein";

    /// <summary>The metadata that says who holds it, as a merge patch. With no user, the patch removes that.</summary>
    public static JsonObject Metadata(string? user) => new()
    {
        ["labels"] = new JsonObject { [Label] = user is null ? null : "true" },
        ["annotations"] = new JsonObject { [ObjectMeta.HeldByAnnotation] = user },
    };
}
