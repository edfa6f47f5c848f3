using System.Collections.Immutable;

namespace Rein.Sidecar.Governance.Agents;

/// <summary>One task of an agent, and what this sidecar knows of its marks. Those are only ever added.</summary>
internal sealed class Run(string id)
{
    private ImmutableList<string> _marks = [];

    public string Id => id;

    /// <summary>Set if a header named it, so that other sidecars may serve it too.</summary>
    public bool IsNamed { get; init; }

    /// <summary>Whether the ledger has told us its marks.</summary>
    public bool IsLoaded { get; set; }

    /// <summary>The same object until one is added.</summary>
    public IReadOnlyList<string> Marks => Volatile.Read(ref _marks);

    public void Add(IEnumerable<string> marks) => ImmutableInterlocked.Update(ref _marks, known => known.AddRange(marks.Except(known)));
}
