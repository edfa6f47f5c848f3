namespace Rein.Sidecar.Governance.Agents;

/// <summary>Something that an agent, or its model, was seen to say. It is not redacted, and no record holds it.</summary>
public abstract record Observation
{
    /// <summary>A request to a model that ends in the user's words.</summary>
    /// <param name="Texts">Those words, with any notes that the agent has put beside them.</param>
    /// <param name="OffersTools">False for an aside, such as a request for a title.</param>
    public sealed record Asked(IReadOnlyList<string> Texts, bool OffersTools) : Observation;

    public sealed record Replied(string Text) : Observation;

    /// <summary>A tool call, whether or not it was then allowed.</summary>
    /// <param name="Tool">The tool's name.</param>
    /// <param name="Arguments">As JSON.</param>
    /// <param name="ByModel">Whether a model proposed it. If not, the agent sent it to an MCP server.</param>
    public sealed record Called(string Tool, string Arguments, bool ByModel) : Observation;
}
