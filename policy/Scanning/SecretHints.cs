namespace Rein.Policy.Scanning;

/// <summary>A value that is secret whatever it looks like.</summary>
/// <param name="text">The value.</param>
/// <param name="kind">What its placeholder calls it.</param>
public sealed class KnownSecret(string text, string kind)
{
    /// <summary>A shorter one could be part of another text by chance, and is not looked for.</summary>
    public const int MinLength = 12;

    internal string Text => text;

    internal string Kind => kind;
}

/// <summary>What a caller knows about the secrets in a call, beyond what its text shows.</summary>
/// <param name="Known">Found wherever they are, also in base64, hex or percent-encoding.</param>
/// <param name="Expected">Strings that the call needs in order to work. Only what is known is looked for in one of these.</param>
public sealed record SecretHints(IReadOnlyList<KnownSecret> Known, IReadOnlyList<string> Expected)
{
    /// <summary>Nothing is known.</summary>
    public static SecretHints None { get; } = new([], []);

    internal bool Expects(ReadOnlySpan<char> text)
    {
        for (var index = 0; index < Expected.Count; index++)
        {
            if (text.SequenceEqual(Expected[index]))
            {
                return true;
            }
        }

        return false;
    }
}
