using System.Collections.Immutable;
using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>Resources of one kind, by namespace and then name. Sorted, so that every replica compiles the same bytes.</summary>
internal sealed class ResourceIndex<TSpec>
{
    private static readonly Members NoResources = new(ImmutableSortedDictionary.Create<string, Resource<TSpec>>(StringComparer.Ordinal));

    private readonly ImmutableSortedDictionary<string, Members> _namespaces;

    private ResourceIndex(ImmutableSortedDictionary<string, Members> namespaces) => _namespaces = namespaces;

    public static ResourceIndex<TSpec> Empty { get; } = new(ImmutableSortedDictionary.Create<string, Members>(StringComparer.Ordinal));

    public IEnumerable<string> Namespaces => _namespaces.Keys;

    public IEnumerable<Resource<TSpec>> All => _namespaces.Values.SelectMany(members => members.InOrder);

    public IEnumerable<Resource<TSpec>> In(string ns) => Of(ns).InOrder;

    public Resource<TSpec>? Find(ObjectKey key) => Of(key.Namespace).ByName.GetValueOrDefault(key.Name);

    /// <summary>The same object for as long as no spec or label in the namespace changes, so what is derived from those can be kept.</summary>
    public object EditionOf(string ns) => Of(ns).Edition;

    public ResourceIndex<TSpec> With(Resource<TSpec> resource)
    {
        var members = Of(resource.Meta.Namespace);
        var isAlike = Find(resource.Key) is { } before && ReferenceEquals(before.Spec, resource.Spec) && before.Meta.HasSameLabels(resource.Meta);
        var byName = members.ByName.SetItem(resource.Meta.Name, resource);
        return new(_namespaces.SetItem(resource.Meta.Namespace, new Members(byName, isAlike ? members.Edition : null)));
    }

    public ResourceIndex<TSpec> Without(ObjectKey key)
    {
        var rest = Of(key.Namespace).ByName.Remove(key.Name);
        return new(rest.IsEmpty ? _namespaces.Remove(key.Namespace) : _namespaces.SetItem(key.Namespace, new Members(rest)));
    }

    private Members Of(string ns) => _namespaces.GetValueOrDefault(ns, NoResources);

    private sealed class Members(ImmutableSortedDictionary<string, Resource<TSpec>> byName, object? edition = null)
    {
        public object Edition { get; } = edition ?? new object();

        public ImmutableSortedDictionary<string, Resource<TSpec>> ByName => byName;

        /// <summary>Every agent of a namespace goes through all of these when it is compiled, and walking the tree is slow.</summary>
        public Resource<TSpec>[] InOrder => field ??= [.. byName.Values];
    }
}
