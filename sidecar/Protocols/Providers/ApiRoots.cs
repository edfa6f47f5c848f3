namespace Rein.Sidecar.Protocols.Providers;

/// <summary>Tells a route under the root of an API from an unknown one that only ends as it does, such as <c>/v1/workflows/w1/threads</c>.</summary>
internal static class ApiRoots
{
    /// <param name="prefix">The segments before the route.</param>
    /// <param name="own">The path in the connector's URL.</param>
    public static bool Is(string[] prefix, string own) => prefix switch
    {
        [] or [.., ['v', >= '0' and <= '9', ..]] => true,
        [.., "api" or "beta" or "openai" or "anthropic" or "codex"] => true,
        [.., "projects" or "locations" or "deployments" or "publishers", _] => true,
        _ => prefix.SequenceEqual(own.Split('/', StringSplitOptions.RemoveEmptyEntries)),
    };

    /// <summary>Google ends a path with what it does, as in <c>batches/b1:cancel</c>, and that means the same under any parent.</summary>
    public static bool EndsInVerb(string[] path) => path is [.., var last] && last.Contains(':');
}
