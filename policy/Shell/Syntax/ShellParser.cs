namespace Rein.Policy.Shell.Syntax;

/// <summary>
/// Parses the language of sh and bash. It accepts any text: a shell runs the lines before a mistake, so a mistake must hide nothing.
/// </summary>
internal sealed class ShellParser
{
    /// <summary>The keywords that a command may follow on the same line.</summary>
    private static readonly string[] Openers = ["if", "then", "elif", "else", "while", "until", "do", "!", "coproc"];

    private readonly Cursor _cursor;
    private readonly ShellLimits _limits;
    private readonly WordReader _words;
    private readonly HereDocuments _documents;
    private int _openCases;

    private ShellParser(string text, ShellLimits limits)
    {
        limits.Read(text);
        (_cursor, _limits) = (new Cursor(text), limits);
        _words = new WordReader(_cursor, limits, () => ReadScript(closing: ')'));
        _documents = new HereDocuments(_cursor, limits);
    }

    /// <exception cref="ShellLimitException">It is too large or too deep.</exception>
    public static Script Parse(string script, ShellLimits limits) => new ShellParser(script, limits).ReadScript(closing: null);

    /// <summary>For text in which only expansions mean anything, such as a here-document's.</summary>
    public static Word ParseText(string text, ShellLimits limits) => new ShellParser(text, limits)._words.ReadQuoted(closing: null);

    private Script ReadScript(char? closing)
    {
        using var level = _limits.Enter();
        var casesOutside = _openCases;
        var pipelines = new List<Pipeline>();
        for (SkipSeparators(); !_cursor.AtEnd; SkipSeparators())
        {
            if (closing == '}' && _cursor.Current == '}' && !char.IsAsciiLetterOrDigit(_cursor.Peek(1)))
            {
                _cursor.Take();
                break;
            }

            var pipeline = ReadPipeline();
            var isClosed = _cursor.Accept(")");

            // What stands before a parenthesis in a case statement is a pattern.
            if (isClosed && _openCases > casesOutside)
            {
                continue;
            }

            pipelines.Add(pipeline);
            if (isClosed && closing == ')')
            {
                break;
            }
        }

        _openCases = casesOutside;
        return new Script(pipelines);
    }

    private void SkipSeparators()
    {
        for (_cursor.SkipBlanks(); _cursor.Current is ';' or '|' or '\n' || (_cursor.Current == '&' && _cursor.Peek(1) != '>'); _cursor.SkipBlanks())
        {
            if (_cursor.Take() == '\n')
            {
                _documents.ReadPending();
            }
        }
    }

    private Pipeline ReadPipeline()
    {
        List<Statement> stages = [ReadStatement()];
        while (_cursor.Current == '|' && _cursor.Peek(1) != '|')
        {
            SkipSeparators();
            stages.Add(ReadStatement());
        }

        return new Pipeline(stages);
    }

    private Statement ReadStatement()
    {
        _limits.CountCommand();
        var simple = new Statement.Simple([]);
        for (_cursor.SkipBlanks(); ; _cursor.SkipBlanks())
        {
            if (TryReadRedirect(simple))
            {
                continue;
            }

            if (_cursor.Current == '(')
            {
                return ReadParenthesised(simple);
            }

            if (!_words.AtWord)
            {
                return simple;
            }

            var word = _words.Read();
            switch (simple.Words, word.Bare)
            {
                case ([] or [{ Bare: "time" }], "{"):
                    return WithRedirects(new Statement.Group(ReadScript(closing: '}'), IsSubshell: false));
                case ([{ Bare: "function" }, var name], "{"):
                    return new Statement.Function(name.Bare ?? "", new Statement.Group(ReadScript(closing: '}'), IsSubshell: false));
                case ([], { } keyword) when Openers.Contains(keyword):
                    break;
                case ([], "esac"):
                    _openCases = Math.Max(0, _openCases - 1);
                    break;
                case ([{ Bare: "case" }, _], "in"):
                    _openCases++;
                    return simple;
                default:
                    simple.Words.Add(word);
                    break;
            }
        }
    }

    private Statement ReadParenthesised(Statement.Simple before)
    {
        if (_cursor.Rest.StartsWith("((") && _words.TryReadArithmetic() is { } arithmetic)
        {
            return new Statement.Simple([new Word([new WordPart.Literal("let", IsQuoted: false)]), arithmetic]);
        }

        if (before.Words is [.., var name] && _cursor.Rest[1..].TrimStart(' ') is [')', ..])
        {
            using var level = _limits.Enter();
            _cursor.TakeUntil(')');
            SkipSeparators();
            return new Statement.Function(name.Bare ?? "", ReadStatement());
        }

        // After other words it is a mistake or an extended glob. The subshell is then read as the next statement.
        if (before.Words is not ([] or [{ Bare: "time" }]))
        {
            return before;
        }

        _cursor.Take();
        return WithRedirects(new Statement.Group(ReadScript(closing: ')'), IsSubshell: true));
    }

    private Statement WithRedirects(Statement statement)
    {
        do
        {
            _cursor.SkipBlanks();
        }
        while (TryReadRedirect(statement));
        return statement;
    }

    private bool TryReadRedirect(Statement statement)
    {
        var start = _cursor.Position;
        _cursor.TakeWhile(next => char.IsAsciiDigit(next) && _cursor.Position < start + 3);
        _cursor.Accept("&");
        if (_cursor.Current is not ('<' or '>') || _cursor.Peek(1) == '(')
        {
            _cursor.Position = start;
            return false;
        }

        var symbol = _cursor.TakeWhile(next => next is '<' or '>');
        var stripsTabs = symbol == "<<" && _cursor.Accept("-");
        _ = _cursor.Accept("&") || _cursor.Accept("|");
        _cursor.SkipBlanks();
        var kind = symbol.StartsWith("<<", StringComparison.Ordinal) ? RedirectKind.Text : symbol == "<" ? RedirectKind.Read : RedirectKind.Write;
        var redirect = new Redirect(kind, _words.Read());
        statement.Redirects.Add(redirect);
        if (symbol == "<<")
        {
            _documents.Expect(redirect, stripsTabs);
        }

        return true;
    }
}
