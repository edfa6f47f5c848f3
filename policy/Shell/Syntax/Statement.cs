namespace Rein.Policy.Shell.Syntax;

/// <summary>A shell script, as far as it matters what it runs. Branches and loops are flattened, since any branch may be taken.</summary>
internal sealed record Script(List<Pipeline> Pipelines);

internal sealed record Pipeline(List<Statement> Stages);

internal abstract record Statement
{
    public List<Redirect> Redirects { get; } = [];

    public sealed record Simple(List<Word> Words) : Statement;

    public sealed record Group(Script Body, bool IsSubshell) : Statement;

    public sealed record Function(string Name, Statement Body) : Statement;
}

internal enum RedirectKind
{
    Read,
    Write,

    /// <summary>A here-document or here-string.</summary>
    Text,
}

/// <summary>A here-document gets its word only once its line has ended.</summary>
internal sealed class Redirect(RedirectKind kind, Word word)
{
    public RedirectKind Kind => kind;

    public Word Word { get; set; } = word;
}

internal sealed record Word(List<WordPart> Parts)
{
    /// <summary>Null unless it is written with no quote and no expansion, as a keyword must be.</summary>
    public string? Bare => Parts is [WordPart.Literal { IsQuoted: false } only] ? only.Text : null;
}

internal abstract record WordPart(bool IsQuoted)
{
    public sealed record Literal(string Text, bool IsQuoted) : WordPart(IsQuoted);

    /// <summary><c>$NAME</c>, or <c>${NAME…}</c> with whatever follows the name.</summary>
    public sealed record Variable(string Name, Word? Modifier, bool IsQuoted) : WordPart(IsQuoted);

    public sealed record Substitution(Script Body, bool IsQuoted) : WordPart(IsQuoted);

    /// <summary>The items in <c>NAME=(a b)</c>.</summary>
    public sealed record Items(List<Word> Words) : WordPart(IsQuoted: false);
}
