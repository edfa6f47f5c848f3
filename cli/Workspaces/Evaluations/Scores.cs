using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Cli.Workspaces.Cases;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>The scores that need no model.</summary>
internal static class Scores
{
    /// <summary>The tools by which Docker Agent, Google's ADK and the coding agents delegate. OpenAI's SDK has one for each agent.</summary>
    private static readonly string[] HandoffTools = ["handoff", "transfer_task", "Task", "Agent", "spawn_agent", "delegate_to_agent", "invoke_agent"];

    private static readonly string[] TargetArguments = ["agent", "agent_name", "subagent_type", "agent_type"];

    /// <summary>Between two lists of names, counting repeats. Two empty lists agree.</summary>
    public static double F1(IReadOnlyList<string> expected, IReadOnlyList<string> actual)
    {
        var matched = expected.Count - Without(expected, actual).Count;
        return expected.Count + actual.Count == 0 ? 1 : 2.0 * matched / (expected.Count + actual.Count);
    }

    /// <summary>Each of the others takes one of the names away.</summary>
    public static List<string> Without(IEnumerable<string> names, IEnumerable<string> others)
    {
        var counts = others.CountBy(name => name).ToDictionary();
        return [.. names.Where(name => (counts[name] = counts.GetValueOrDefault(name) - 1) < 0)];
    }

    public static string SizeOf(string response) => response.EnumerateRunes().Count() switch
    {
        < 500 => "S",
        < 1500 => "M",
        < 5000 => "L",
        _ => "XL",
    };

    /// <summary>Whom each call that delegates names, or else its tool, in alphabetical order.</summary>
    public static List<string> Handoffs(IEnumerable<ToolUse> calls) =>
    [
        .. calls.Where(call => HandoffTools.Contains(call.Name) || call.Name.StartsWith("transfer_to_", StringComparison.Ordinal))
            .Select(call => TargetOf(call) ?? call.Name)
            .Order(StringComparer.Ordinal),
    ];

    private static string? TargetOf(ToolUse call)
    {
        try
        {
            var arguments = JsonNode.Parse(call.Arguments) as JsonObject;
            return TargetArguments.Select(name => arguments?[name] as JsonValue).FirstOrDefault(value => value is not null)?.ToString();
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }
}
