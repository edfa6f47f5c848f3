using Rein.Sidecar.Governance.Agents;

namespace Rein.Cli.Workspaces.Cases;

/// <summary>Puts together what the sidecar has seen of one run.</summary>
internal sealed class Conversation
{
    /// <summary>Leaves room for the escapes and the frame of a case file, which may have 16 MiB.</summary>
    private const int MaxCharacters = 4 * 1024 * 1024;

    private const int CharactersPerTurn = 200;

    private readonly List<Observation> _seen = [];
    private long _characters;

    /// <summary>If so, its end is missing.</summary>
    public bool IsTooLong => _characters > MaxCharacters;

    public void Add(Observation observation)
    {
        var length = observation switch
        {
            Observation.Asked asked => asked.Texts.Sum(text => text.Length),
            Observation.Replied replied => replied.Text.Length,
            Observation.Called called => called.Tool.Length + called.Arguments.Length,
            _ => 0,
        };

        lock (_seen)
        {
            if ((_characters += length + CharactersPerTurn) <= MaxCharacters)
            {
                _seen.Add(observation);
            }
        }
    }

    /// <param name="command">An agent wraps its prompt in words of its own. If the prompt is one of these arguments, it is taken bare.</param>
    public List<Turn> Turns(IReadOnlyList<string> command)
    {
        lock (_seen)
        {
            // An agent passes its model's calls on to MCP servers, and they must not count twice.
            var byModel = _seen.Exists(each => each is Observation.Called { ByModel: true });
            var hasTools = _seen.Exists(each => each is Observation.Asked { OffersTools: true });
            List<Turn> turns = [];
            foreach (var observation in _seen)
            {
                var turn = observation switch
                {
                    Observation.Asked asked when asked.OffersTools == hasTools && PromptIn(asked, command) is { } prompt =>
                        new Turn(Turn.User, prompt),
                    Observation.Replied { Text: var text } when !string.IsNullOrWhiteSpace(text) && turns is not [] => new Turn(Turn.Assistant, text),
                    Observation.Called call when call.ByModel == byModel => new Turn(Turn.Assistant, "", new ToolUse(call.Tool, call.Arguments)),
                    _ => null,
                };

                // A request that is sent again has the same prompt.
                if (turn is not null && turn != turns.FindLast(earlier => earlier.Role == Turn.User))
                {
                    turns.Add(turn);
                }
            }

            return turns;
        }
    }

    /// <summary>Coding agents put their notes to the model in tags, as if the user had said them.</summary>
    private static string? PromptIn(Observation.Asked asked, IReadOnlyList<string> command)
    {
        var said = asked.Texts.LastOrDefault(text => text.Trim() is not ("" or ['<', .., '>']));
        var given = command.Skip(1).Where(word => word.Contains(' ') && said?.Contains(word, StringComparison.Ordinal) == true);
        return given.MaxBy(word => word.Length) ?? said;
    }
}
