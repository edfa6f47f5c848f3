using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Common;

namespace Rein.Cli.Workspaces.Cases;

/// <summary>Makes a case of a real run.</summary>
internal sealed class Recording
{
    private const int MaxTitleLength = 60;

    private readonly string _file;

    /// <exception cref="UserException">The file could not be written. It is better to know that before the run.</exception>
    public Recording(string file)
    {
        _file = Paths.Real(file);
        if (Directory.Exists(_file))
        {
            throw new UserException($"--record: {file} is a folder. Name a file in it, such as {Path.Combine(file, "case.json")}.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(_file)!);
    }

    public Conversation Conversation { get; } = new();

    /// <summary>Says what came of it.</summary>
    public bool TrySave(string[] command, Redactor redactor)
    {
        var turns = Conversation.Turns(command);

        // An agent that has no model may still call MCP tools. It is given its task as its last argument.
        if (turns is [{ Call: not null }, ..] && !turns.Exists(turn => turn.Role == Turn.User))
        {
            turns.Insert(0, new Turn(Turn.User, command[^1]));
        }

        var folder = Path.GetDirectoryName(_file)!;
        var fault = turns is [] ? "Rein saw no prompt and no tool call"
            : Conversation.IsTooLong ? "the conversation has more than 4 million characters"
            : Paths.Real(folder) != folder ? "its folder was replaced by a link"
            : null;
        if (fault is not null)
        {
            Messages.Say($"--record: {_file} was not written, since {fault}.");
            return false;
        }

        var prompt = redactor.Text(turns.First(turn => turn.Role == Turn.User).Content);
        CaseWriter.Write(_file, Output.Shorten(prompt.ReplaceLineEndings(" "), MaxTitleLength), turns, redactor);
        Messages.Say($"case: {_file}");
        return true;
    }
}
