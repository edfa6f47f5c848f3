using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Limits that were changed through the admin API. Like <c>kubectl patch</c>, each holds until its Policy's file changes.</summary>
internal sealed class LimitOverrides(StandaloneOptions options)
{
    private readonly StateFile<Entry> _file = new(Path.Combine(options.SharedDirectory, "limits.json"), "changed limits");
    private readonly string _manifests = Path.GetFullPath(options.ManifestPath);

    public bool Refresh() => _file.Refresh();

    /// <exception cref="Admin.AdminError">The change is not valid, or is of a version that is gone.</exception>
    public void Set(Catalog asInManifests, ObjectKey key, LimitsChange change)
    {
        change.Read(key);
        change.Expect(ApplyTo(asInManifests).Policies.Find(key)?.SpecDigest);
        _file.Change(entries =>
        {
            // One that no file has stays the Policy that its first change made.
            var first = entries.Find(entry => entry.Key == key)?.Change ?? change;
            entries.RemoveAll(entry => entry.Key == key);
            var digest = asInManifests.Policies.Find(key)?.SpecDigest;
            entries.Add(new Entry(key.Namespace, key.Name, change with { Revision = digest, AgentId = first.AgentId }, _manifests));
        });
    }

    public Catalog ApplyTo(Catalog catalog)
    {
        bool Fits(Entry entry) => catalog.Policies.Find(entry.Key)?.SpecDigest == entry.Change.Revision;
        bool IsOutdated(Entry entry) => entry.Manifests == _manifests && !Fits(entry);
        if (_file.Entries.Exists(IsOutdated))
        {
            _file.Change(entries => entries.RemoveAll(IsOutdated));
        }

        return _file.Entries.FindAll(Fits).Aggregate(catalog, (current, entry) => current.With(entry.AppliedTo(current.Policies.Find(entry.Key))));
    }

    private sealed record Entry(string Namespace, string Name, LimitsChange Change, string Manifests)
    {
        internal ObjectKey Key => new(Namespace, Name);

        public Resource<PolicySpec> AppliedTo(Resource<PolicySpec>? policy)
        {
            var changed = Change.Read(Key);
            var (limits, models) = (changed.Spec.Limits, changed.Spec.Models);
            return policy is null ? changed : policy with
            {
                SpecDigest = policy.SpecDigest + changed.SpecDigest,
                Spec = policy.Spec with
                {
                    Limits = policy.Spec.Limits with { Budgets = limits.Budgets, Rates = limits.Rates, Hours = limits.Hours },
                    Models = policy.Spec.Models with { Override = models.Override },
                },
            };
        }
    }
}
