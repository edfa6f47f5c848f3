using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Face;

/// <summary>What a reader of records must know about their paths.</summary>
public static class RecordedPaths
{
    /// <summary>A webhook's path is its key, so its record has only this start. Null if it is no webhook's.</summary>
    public static string? WebhookPrefix(string host, string path) => WebhookPaths.PublicPrefixOf(host, path);

    /// <summary>No allow matches such a path.</summary>
    public static bool HasDotSegments(string path) => new RequestPath(path).HasDotSegments;
}
