using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Validation;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Feeds the distributor from the cluster. Each kind has its own watch, so a slow Policy never delays an Agent's block.</summary>
internal sealed class ResourceSource : IResourceChanges
{
    private readonly Distributor _distributor;

    public ResourceSource(Informers informers, Distributor distributor)
    {
        _distributor = distributor;
        informers.Add<ObjectMeta>(new WatchTarget("api/v1/namespaces"), (json, _) => ObjectMeta.Of(json), OnNamespaces);
        foreach (var kind in ResourceKind.All)
        {
            informers.Add<Resource>(
                new WatchTarget(kind.PathIn()),
                (json, before) => Read(kind, json, before),
                changes => OnResources(kind, changes));
        }
    }

    public event Action<ResourceKind, ObjectKey>? Changed;

    public event Action<Resource?, Resource?>? Replaced;

    /// <summary>Most events are our own status writes, and those need no new look at the spec.</summary>
    public static Resource Read(ResourceKind kind, JsonNode json, Resource? before)
    {
        var meta = ObjectMeta.Of(json);
        return before?.Meta.Revision == meta.Revision
            ? before with { Meta = meta, Status = json["status"]?.DeepClone() }
            : ResourceReader.Read(kind, meta, json, RunMode.Cluster);
    }

    private static bool ConcernsSidecars(ObjectMeta? before, ObjectMeta? after) =>
        before is null || after is null || before.Revision != after.Revision || !before.HasSameLabels(after);

    private static bool IsSwitch(Resource? side) => side is null || (side is Resource<PolicySpec> policy && AgentCompiler.IsOnlyASwitch(policy));

    private static ChangeScope? Widest(IEnumerable<ChangeScope> scopes) => scopes.Distinct().Take(2).ToList() switch
    {
        [] => null,
        [var only] => only,
        _ => ChangeScope.Cluster,
    };

    public void OnResources(ResourceKind kind, IReadOnlyList<Change<Resource>> changes)
    {
        Catalog Apply(Catalog catalog, Change<Resource> change) =>
            change.After is null ? catalog.Without(kind, change.Key) : catalog.With(change.After);

        var scopes = changes
            .Where(change => ConcernsSidecars(change.Before?.Meta, change.After?.Meta))
            .Select(change => ChangeScope.Of(kind, change.Key) with { SparesConfig = IsSwitch(change.Before) && IsSwitch(change.After) });
        _distributor.Update(catalog => changes.Aggregate(catalog, Apply), Widest(scopes));

        foreach (var change in changes)
        {
            Changed?.Invoke(kind, change.Key);
            Replaced?.Invoke(change.Before, change.After);
        }
    }

    private void OnNamespaces(IReadOnlyList<Change<ObjectMeta>> changes)
    {
        static Catalog Apply(Catalog catalog, Change<ObjectMeta> change) => catalog with
        {
            Namespaces = change.After is null
                ? catalog.Namespaces.Remove(change.Key.Name)
                : catalog.Namespaces.SetItem(change.Key.Name, change.After),
        };

        var scopes = changes
            .Where(change => ConcernsSidecars(change.Before, change.After) || change.Before!.DeletionTimestamp != change.After!.DeletionTimestamp)
            .Select(change => ChangeScope.OfNamespace(change.Key.Name));
        _distributor.Update(catalog => changes.Aggregate(catalog, Apply), Widest(scopes));
    }
}
