using Rein.Operator.Compiling;
using Rein.Protos;

namespace Rein.Operator.Xds;

/// <summary>The versions that a subject's sidecars must have acknowledged to enforce a catalog.</summary>
internal sealed class Expectation(Catalog catalog, Subject subject)
{
    private readonly Lazy<Versioned?> _config = new(() => AgentCompiler.CompileConfig(catalog, subject));

    public CompiledState State { get; } = AgentCompiler.CompileState(catalog, subject);

    /// <summary>Under a full block the config does not matter, so trouble with it cannot keep a block from being proven.</summary>
    public bool IsMetBy(StreamReport report) =>
        report.StateVersion == State.Resource.Version && (State.StopsEverything || report.ConfigVersion == _config.Value?.Version);
}
