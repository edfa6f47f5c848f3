using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Blocks of a connector or of all agents that were made through the admin API. Each is the Policy that it would be in a cluster.</summary>
internal sealed class PolicyBlocks(string stateDirectory)
{
    private readonly StateFile<Entry> _file = new(Path.Combine(stateDirectory, "policy-blocks.json"), "blocks");

    public bool Refresh() => _file.Refresh();

    /// <summary>False if there was no such block to lift.</summary>
    public bool Set(string ns, BlockScope scope, bool blocked, string? reason)
    {
        var existed = false;
        _file.Change(entries =>
        {
            existed = entries.RemoveAll(entry => entry.Namespace == ns && entry.Scope == scope) > 0;
            entries.AddRange(blocked ? [new Entry(ns, scope, reason)] : []);
        });
        return blocked || existed;
    }

    public Catalog ApplyTo(Catalog catalog) => _file.Entries.Aggregate(catalog, (current, entry) => current.With(entry.ToPolicy()));

    private sealed record Entry(string Namespace, BlockScope Scope, string? Reason)
    {
        public Resource<PolicySpec> ToPolicy() =>
            new(ResourceKind.Policy, new ObjectMeta { Namespace = Namespace, Name = Scope.PolicyName! }, Scope.ToPolicy(Reason), []);
    }
}
