using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Rein.Policy.Cel.Syntax;
using Rein.Policy.Documents;

namespace Rein.Policy.Conditions;

/// <summary>
/// A profile's aliases and a file's defs. Each is replaced once, with no added parentheses, as in Keep. Replacing tokens rather than
/// text gives the same result, and lets an error point at a column that the author wrote.
/// </summary>
internal sealed partial record Shorthands(IReadOnlyDictionary<string, Token[]> Aliases, IReadOnlyDictionary<string, Token[]> Defs)
{
    private const int MaxExpandedTokens = 20_000;

    private static readonly FrozenSet<string> Reserved =
    [
        "params", "context", "now", "size", "has", "matches", "contains", "exists", "all", "filter", "exists_one", "int", "uint", "double",
        "bool", "string", "bytes", "list", "map", "type", "null_type", "true", "false", "null", "in", "lower", "upper",
    ];

    public static Shorthands None { get; } = new(FrozenDictionary<string, Token[]>.Empty, FrozenDictionary<string, Token[]>.Empty);

    public IReadOnlyCollection<string> Names => [.. Aliases.Keys, .. Defs.Keys];

    public static Dictionary<string, Token[]> ReadDefs(Field defs) => Read(defs, maxNameLength: 64, requiredPrefix: "");

    public static Dictionary<string, Token[]> ReadAliases(Field aliases) => Read(aliases, maxNameLength: 32, requiredPrefix: "params.");

    public List<Token> Expand(List<Token> tokens) => Replace(Replace(tokens, Aliases), Defs);

    private static List<Token> Replace(List<Token> tokens, IReadOnlyDictionary<string, Token[]> bodies)
    {
        var result = new List<Token>();
        for (var i = 0; i < tokens.Count; i++)
        {
            var token = tokens[i];
            if (token.Kind != TokenKind.Identifier || (i > 0 && tokens[i - 1].Is(".")) || !bodies.TryGetValue(token.Text, out var body))
            {
                result.Add(token);
                continue;
            }

            var position = token.Position with { ExpandedFrom = token.Text };
            result.AddRange(body.Select(part => part with { Position = position }));
            if (result.Count > MaxExpandedTokens)
            {
                throw new CelSyntaxException(position, "The condition is too long once its defs are expanded. Split the rule.");
            }
        }

        return result;
    }

    private static Dictionary<string, Token[]> Read(Field map, int maxNameLength, string requiredPrefix)
    {
        var bodies = new Dictionary<string, Token[]>();
        foreach (var (name, field) in map.Members())
        {
            if (Reserved.Contains(name))
            {
                field.Error($"'{name}' already has a meaning in CEL. Choose another name.");
                continue;
            }

            if (!Name().IsMatch(name) || name.Length > maxNameLength)
            {
                field.Error($"Use lowercase letters, digits and '_' for this name, starting with a letter, at most {maxNameLength} long.");
            }

            // A faulty body stands for a value of unknown type, so that its uses are not reported as well.
            bodies[name] = ReadBody(field, requiredPrefix) ?? [new Token(TokenKind.Identifier, "params", default)];
        }

        return bodies;
    }

    private static Token[]? ReadBody(Field field, string requiredPrefix)
    {
        if (field.RequiredText(Condition.MaxLength) is not { } source)
        {
            return null;
        }

        if (!source.StartsWith(requiredPrefix, StringComparison.Ordinal))
        {
            field.Error($"An alias stands for a path that starts with '{requiredPrefix}'.");
            return null;
        }

        try
        {
            return [.. Lexer.Tokenize(source).SkipLast(1)];
        }
        catch (CelSyntaxException exception)
        {
            field.Error($"{Condition.Locate(source, exception.Position)}: {exception.Message}");
            return null;
        }
    }

    [GeneratedRegex(@"^[a-z][a-z0-9_]*\z")]
    private static partial Regex Name();
}
