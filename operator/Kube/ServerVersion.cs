using System.Globalization;
using System.Text.Json.Nodes;

namespace Rein.Operator.Kube;

/// <summary>The API server's version, and what follows from it.</summary>
internal sealed record ServerVersion(int Minor)
{
    public bool HasNativeSidecars => Minor >= 29;

    /// <summary>1.28 has them behind a feature gate.</summary>
    public bool MayHaveNativeSidecars => Minor >= 28;

    public string EvictionApiVersion => Minor >= 22 ? "policy/v1" : "policy/v1beta1";

    /// <summary>Reads <c>/version</c>. Its <c>minor</c> can be empty or end in a plus, so the full version is safer.</summary>
    public static ServerVersion From(JsonNode version) =>
        new(int.Parse(((string)version["gitVersion"]!).Split('.')[1], CultureInfo.InvariantCulture));
}
