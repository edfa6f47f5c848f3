using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Blocks and unblocks made through the admin API. They are kept in the state folder, so a restart lifts no block.</summary>
internal sealed class BlockOverrides(StandaloneOptions options, Neighbours neighbours)
{
    private readonly StateFile<Entry> _file = new(Path.Combine(options.SharedDirectory, "blocks.json"), "blocks");
    private readonly string _manifests = Path.GetFullPath(options.ManifestPath);

    public bool Refresh() => _file.Refresh();

    public void Set(Resource<AgentSpec> asInManifest, bool blocked, string? reason) => _file.Change(entries =>
    {
        entries.RemoveAll(entry => entry.Key == asInManifest.Key);
        if (blocked || asInManifest.Spec.Blocked)
        {
            entries.Add(new Entry(asInManifest.Meta.Namespace, asInManifest.Meta.Name, blocked, reason, _manifests));
        }
    });

    public Catalog ApplyTo(Catalog catalog)
    {
        // Once the manifest agrees, it is in charge again. But a neighbour's manifests may not, and the entry is all that blocks it.
        bool IsSettled(Entry entry) =>
            IsOwn(entry) && catalog.FindAgent(entry.Key)!.Spec.Blocked == entry.Blocked && !(entry.Blocked && neighbours.Any());

        if (_file.Entries.Exists(IsSettled))
        {
            _file.Change(entries => entries.RemoveAll(IsSettled));
        }

        // An unblock was meant for its owner's manifests, and lifts no block in others.
        foreach (var entry in _file.Entries.Where(entry => entry.Blocked || IsOwn(entry)))
        {
            var agent = catalog.FindAgent(entry.Key)!;
            catalog = catalog.With(agent with { Spec = agent.Spec with { Blocked = entry.Blocked, Reason = entry.Reason } });
        }

        return catalog;
    }

    /// <summary>An entry that names no manifests belongs to whichever process serves the admin API.</summary>
    private bool IsOwn(Entry entry) => entry.Manifests is null ? options is { AdminPort: not null, IsIdle: false } : entry.Manifests == _manifests;

    private sealed record Entry(string Namespace, string Name, bool Blocked, string? Reason, string? Manifests = null)
    {
        internal ObjectKey Key => new(Namespace, Name);
    }
}
