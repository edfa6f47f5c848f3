using Rein.Protos;

namespace Rein.Operator.Compiling;

/// <summary>An agent's kill switches, ready to send.</summary>
internal sealed class CompiledState(AgentState state)
{
    public Versioned Resource { get; } = new(state);

    public Block? Block { get; } = state.Block;

    public IReadOnlyList<string> BlockedConnectors { get; } = [.. state.ConnectorBlocks.Select(block => block.Connector).Distinct()];

    /// <summary>Whether the agent can do nothing under this state, whatever its config says.</summary>
    public bool StopsEverything { get; } = state.Block is not null || state.Unknown.Length > 0;

    public bool StopsAnything => StopsEverything || state.ConnectorBlocks.Count > 0 || state.RunBlocks.Count > 0;

    public Block? BlockOf(string run) => state.RunBlocks.FirstOrDefault(blocked => blocked.Run == run)?.Block;
}
