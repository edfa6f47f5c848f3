namespace Rein.Cli.Workspaces.Cases;

/// <summary>One message of a conversation, as a case file holds it.</summary>
/// <param name="Role"><c>user</c> or <c>assistant</c>.</param>
/// <param name="Content">Its text. Empty for a tool call.</param>
/// <param name="Call">The tool call, if it is one.</param>
internal sealed record Turn(string Role, string Content, ToolUse? Call = null)
{
    public const string User = "user";
    public const string Assistant = "assistant";
}

/// <param name="Name">The tool's.</param>
/// <param name="Arguments">As JSON.</param>
internal sealed record ToolUse(string Name, string Arguments);
