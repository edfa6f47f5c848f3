namespace Rein.Policy.Shell.Syntax;

/// <summary>A position in a script.</summary>
internal sealed class Cursor(string text)
{
    public int Position { get; set; }

    public bool AtEnd => Position >= text.Length;

    /// <summary>NUL at the end.</summary>
    public char Current => Peek(0);

    public ReadOnlySpan<char> Rest => text.AsSpan(Math.Min(Position, text.Length));

    public char Peek(int ahead) => Position + ahead < text.Length ? text[Position + ahead] : '\0';

    public char Take() => AtEnd ? '\0' : text[Position++];

    public bool Accept(string expected)
    {
        var isThere = Rest.StartsWith(expected, StringComparison.Ordinal);
        Position += isThere ? expected.Length : 0;
        return isThere;
    }

    /// <summary>Takes the text before a character, and passes that too. With no such character it takes the rest.</summary>
    public string TakeUntil(char end)
    {
        var taken = Rest.IndexOf(end) is >= 0 and var length ? Rest[..length].ToString() : Rest.ToString();
        Position += taken.Length + 1;
        return taken;
    }

    public string TakeWhile(Func<char, bool> matches)
    {
        var start = Position;
        while (!AtEnd && matches(Current))
        {
            Position++;
        }

        return Position == start ? "" : text[start..Position];
    }

    /// <summary>Passes spaces, joined lines and a comment, but no line break.</summary>
    public void SkipBlanks()
    {
        while (Accept(" ") || Accept("\t") || Accept("\r") || Accept("\\\n"))
        {
        }

        if (Current == '#')
        {
            TakeWhile(character => character != '\n');
        }
    }
}
