namespace Rein.Sidecar.Core.Calls;

/// <summary>The operations that every provider's traffic becomes. They are part of the public contract.</summary>
internal static class LlmOperations
{
    public const string Request = "llm.request";
    public const string Text = "llm.text";
    public const string ToolResult = "llm.tool_result";
    public const string ToolUse = "llm.tool_use";
    public const string Response = "llm.response";
    public const string Models = "llm.models";
    public const string Judge = "llm.judge";
}
