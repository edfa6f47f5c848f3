using System.Text;
using System.Text.Json.Nodes;
using Rein.Cli.Terminal;
using Rein.Common.Files;

namespace Rein.Cli.Workspaces.Cases;

/// <summary>Writes a conversation in the form that <see cref="CaseReader"/> reads, without its secrets.</summary>
internal static class CaseWriter
{
    public static void Write(string file, string title, IEnumerable<Turn> turns, Redactor redactor)
    {
        var written = new JsonObject
        {
            ["id"] = Path.GetFileNameWithoutExtension(file),
            ["title"] = title,
            ["messages"] = new JsonArray([.. turns.Select((turn, index) => ItemOf(turn, index, redactor))]),
            ["evals"] = new JsonObject { ["relevance"] = new JsonArray() },
        };
        AtomicFile.Write(file, Encoding.UTF8.GetBytes($"{Output.ToJson(written)}\n"));
    }

    private static JsonObject ItemOf(Turn turn, int index, Redactor redactor)
    {
        var message = new JsonObject { ["role"] = turn.Role, ["content"] = redactor.Text(turn.Content) };
        if (turn.Call is { } call)
        {
            var function = new JsonObject { ["name"] = redactor.Text(call.Name), ["arguments"] = redactor.Json(call.Arguments) };
            message["tool_calls"] = new JsonArray(new JsonObject { ["id"] = $"call_{index}", ["type"] = "function", ["function"] = function });
        }

        var agent = turn.Role == Turn.User ? "" : "root";
        return new JsonObject { ["message"] = new JsonObject { ["agentName"] = agent, ["message"] = message } };
    }
}
