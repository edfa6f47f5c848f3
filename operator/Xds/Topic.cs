using System.Collections.Immutable;
using Rein.Operator.Compiling;

namespace Rein.Operator.Xds;

/// <summary>A subject's resources at one moment.</summary>
/// <param name="State">The kill switches.</param>
/// <param name="Config">Null while it cannot be compiled yet.</param>
internal sealed record Edition(CompiledState State, Versioned? Config);

/// <summary>The latest resources of one subject. Subscribers are woken and read them here, so a slow one skips versions.</summary>
/// <param name="subject">Whom they are compiled for.</param>
/// <param name="catalog">Gives the current catalog. It is read under the topic's lock, so an older one never replaces a newer.</param>
internal sealed class Topic(Subject subject, Func<Catalog> catalog)
{
    private readonly Lock _compiling = new();
    private volatile Edition? _latest;

    public Subject Subject { get; } = subject;

    /// <summary>Compiled on first use.</summary>
    public Edition Latest => _latest ?? Refresh();

    /// <summary>Changed only under the distributor's lock. Each must return at once.</summary>
    public ImmutableList<Action> Subscribers { get; set; } = [];

    /// <summary>Publishes the state alone if it stops anything, and says so. A block is lifted only with the config to resume under.</summary>
    public bool RefreshBlocks()
    {
        lock (_compiling)
        {
            if (_latest is { } latest && AgentCompiler.CompileState(catalog(), Subject) is { StopsAnything: true } state)
            {
                Publish(latest with { State = state });
                return true;
            }

            return false;
        }
    }

    public Edition Refresh()
    {
        lock (_compiling)
        {
            var current = catalog();
            Publish(new Edition(AgentCompiler.CompileState(current, Subject), AgentCompiler.CompileConfig(current, Subject)));
            return _latest!;
        }
    }

    private void Publish(Edition next)
    {
        if (next.State.Resource.Version != _latest?.State.Resource.Version || next.Config?.Version != _latest.Config?.Version)
        {
            // Keeping a config that has not changed leaves no garbage in the old generation.
            _latest = next.Config?.Version == _latest?.Config?.Version ? next with { Config = _latest?.Config } : next;
            Subscribers.ForEach(wake => wake());
        }
    }
}
