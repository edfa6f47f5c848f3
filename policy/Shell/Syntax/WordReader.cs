using System.Text;

namespace Rein.Policy.Shell.Syntax;

/// <summary>Reads words, with their quotes and expansions. What is left open ends with the text, so no input is an error.</summary>
/// <param name="cursor">Shared with the parser.</param>
/// <param name="limits">Bounds the nesting.</param>
/// <param name="readSubshell">Parses from the cursor to a closing parenthesis.</param>
internal sealed class WordReader(Cursor cursor, ShellLimits limits, Func<Script> readSubshell)
{
    private const string Separators = " \t\r\n;&|()<>";

    public bool AtWord => !cursor.AtEnd && (!Separators.Contains(cursor.Current) || AtProcessSubstitution);

    private bool AtProcessSubstitution => cursor.Current is '<' or '>' && cursor.Peek(1) == '(';

    public Word Read()
    {
        var parts = new List<WordPart>();
        while (AtWord)
        {
            ReadPart(parts);
        }

        if (cursor.Current == '(' && parts is [WordPart.Literal { Text: [_, .., '='], IsQuoted: false }])
        {
            parts.Add(ReadItems());
        }

        return new Word(parts);
    }

    /// <summary>Reads as between double quotes, up to a closing character or else the end.</summary>
    public Word ReadQuoted(char? closing)
    {
        using var level = limits.Enter();
        List<WordPart> parts = [new WordPart.Literal("", IsQuoted: true)];
        while (!cursor.AtEnd && cursor.Current != closing)
        {
            if (cursor.Current is '$' or '`')
            {
                parts.Add(ReadExpansion(isQuoted: true));
            }
            else if (cursor.Accept("\\"))
            {
                var escaped = cursor.Take();
                var text = escaped == '\n' ? "" : escaped is '$' or '`' or '\\' || escaped == closing ? $"{escaped}" : $"\\{escaped}";
                parts.Add(new WordPart.Literal(text, IsQuoted: true));
            }
            else
            {
                parts.Add(new WordPart.Literal(cursor.TakeWhile(next => next is not ('$' or '`' or '\\') && next != closing), IsQuoted: true));
            }
        }

        cursor.Take();
        return new Word(parts);
    }

    /// <summary>For the cursor at <c>((</c>. Null if that opens two subshells. In arithmetic, <c>&lt;&lt;</c> is no here-document.</summary>
    public Word? TryReadArithmetic()
    {
        var rest = cursor.Rest;
        var (end, open) = (2, 0);
        for (; end < rest.Length && (open > 0 || rest[end] != ')'); end++)
        {
            open += rest[end] == '(' ? 1 : rest[end] == ')' ? -1 : 0;
        }

        limits.Spend(end);
        if (!rest[end..].StartsWith("))"))
        {
            return null;
        }

        var inside = rest[2..end].ToString();
        cursor.Position += end + 2;
        return ShellParser.ParseText(inside, limits);
    }

    private void ReadPart(List<WordPart> parts)
    {
        if (AtProcessSubstitution)
        {
            cursor.Position += 2;
            parts.Add(new WordPart.Substitution(readSubshell(), IsQuoted: true));
        }
        else if (cursor.Accept("'"))
        {
            parts.Add(new WordPart.Literal(cursor.TakeUntil('\''), IsQuoted: true));
        }
        else if (cursor.Accept("$'"))
        {
            parts.Add(new WordPart.Literal(Escapes.ReadUntil(cursor, '\''), IsQuoted: true));
        }
        else if (cursor.Accept("\"") || cursor.Accept("$\""))
        {
            parts.AddRange(ReadQuoted('"').Parts);
        }
        else if (cursor.Accept("\\"))
        {
            var escaped = cursor.Take();
            parts.AddRange(escaped is '\n' or '\0' ? [] : [new WordPart.Literal($"{escaped}", IsQuoted: true)]);
        }
        else if (cursor.Current is '$' or '`')
        {
            parts.Add(ReadExpansion(isQuoted: false));
        }
        else
        {
            var text = cursor.TakeWhile(next => next is not ('\'' or '"' or '\\' or '$' or '`') && !Separators.Contains(next));
            parts.Add(new WordPart.Literal(text, IsQuoted: false));
        }
    }

    private WordPart ReadExpansion(bool isQuoted)
    {
        if (cursor.Accept("`"))
        {
            return new WordPart.Substitution(ShellParser.Parse(ReadBackquoted(), limits), isQuoted);
        }

        cursor.Take();
        if (cursor.Rest.StartsWith("((") && TryReadArithmetic() is { } arithmetic)
        {
            return new WordPart.Variable("((", arithmetic, isQuoted);
        }

        if (cursor.Accept("("))
        {
            return new WordPart.Substitution(readSubshell(), isQuoted);
        }

        var isBraced = cursor.Accept("{");
        var name = cursor.Current is '@' or '*' or '?' or '$' or '!' or '#' or (>= '0' and <= '9')
            ? $"{cursor.Take()}"
            : cursor.TakeWhile(next => char.IsAsciiLetterOrDigit(next) || next == '_');
        if (isBraced)
        {
            return new WordPart.Variable(name, cursor.Accept("}") ? null : ReadQuoted('}'), isQuoted);
        }

        return name.Length == 0 ? new WordPart.Literal("$", IsQuoted: true) : new WordPart.Variable(name, null, isQuoted);
    }

    private string ReadBackquoted()
    {
        var script = new StringBuilder();
        while (!cursor.AtEnd && !cursor.Accept("`"))
        {
            cursor.Position += cursor.Current == '\\' && cursor.Peek(1) is '`' or '\\' or '$' ? 1 : 0;
            script.Append(cursor.Take());
        }

        return script.ToString();
    }

    private WordPart.Items ReadItems()
    {
        using var level = limits.Enter();
        var words = new List<Word>();
        cursor.Take();
        for (cursor.SkipBlanks(); AtWord || cursor.Current == '\n'; cursor.SkipBlanks())
        {
            words.AddRange(cursor.Accept("\n") ? [] : [Read()]);
        }

        cursor.Accept(")");
        return new WordPart.Items(words);
    }
}
