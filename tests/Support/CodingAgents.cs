using System.Runtime.InteropServices;

namespace Rein.Tests;

/// <summary>The real coding agents that tests/package.json pins.</summary>
internal static class CodingAgents
{
    /// <summary>Under tests. These paths hold also where npm has run no install script.</summary>
    public static IReadOnlyDictionary<string, string> Programs { get; } = new Dictionary<string, string>
    {
        ["claude"] = $"node_modules/@anthropic-ai/claude-code-linux-{RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant()}/claude",
        ["codex"] = "node_modules/.bin/codex",
        ["gemini"] = "node_modules/.bin/gemini",
    };

    /// <summary>The arguments with which an agent does the mock model's task, and asks the user nothing.</summary>
    public static string[] Unattended(string agent) => agent switch
    {
        "claude" => ["--print", "Tidy up.", "--allowedTools", "Bash"],
        "codex" => ["exec", "--dangerously-bypass-approvals-and-sandbox", "Tidy up."],
        _ => ["--skip-trust", "--yolo", "--prompt", "Tidy up."],
    };
}
