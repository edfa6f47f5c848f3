namespace Rein.Sidecar.Core.Records;

/// <summary>A tool call that a model proposed, or that an agent sent to an MCP server.</summary>
/// <param name="Name">The tool.</param>
/// <param name="Arguments">As JSON, redacted and cut. Null unless a Policy asks for them.</param>
public sealed record RecordedTool(string Name, string? Arguments = null);
