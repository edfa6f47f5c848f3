using System.Text;

namespace Rein.Policy.Shell.Syntax;

/// <summary>The here-documents that the current line has opened. Their texts follow that line, in order.</summary>
internal sealed class HereDocuments(Cursor cursor, ShellLimits limits)
{
    private readonly Queue<(Redirect Redirect, bool StripsTabs)> _pending = [];

    /// <param name="redirect">Its word is the delimiter until the text is read.</param>
    /// <param name="stripsTabs">Set for <c>&lt;&lt;-</c>.</param>
    public void Expect(Redirect redirect, bool stripsTabs) => _pending.Enqueue((redirect, stripsTabs));

    /// <summary>Call it at the start of a line.</summary>
    public void ReadPending()
    {
        while (_pending.TryDequeue(out var next))
        {
            var parts = next.Redirect.Word.Parts;
            var text = ReadUntil(string.Concat(parts.OfType<WordPart.Literal>().Select(part => part.Text)), next.StripsTabs);

            // Unless the delimiter is quoted, substitutions in the text are run.
            next.Redirect.Word = parts.Exists(part => part.IsQuoted)
                ? new Word([new WordPart.Literal(text, IsQuoted: true)])
                : ShellParser.ParseText(text, limits);
        }
    }

    private string ReadUntil(string delimiter, bool stripsTabs)
    {
        var text = new StringBuilder();
        while (!cursor.AtEnd)
        {
            var line = cursor.TakeUntil('\n');
            line = stripsTabs ? line.TrimStart('\t') : line;
            if (line.TrimEnd('\r') == delimiter)
            {
                break;
            }

            text.Append(line).Append('\n');
        }

        return text.ToString();
    }
}
