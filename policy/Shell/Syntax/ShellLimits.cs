namespace Rein.Policy.Shell.Syntax;

/// <summary>What is left to spend on one tool call's commands, across all the scripts within them.</summary>
internal sealed class ShellLimits
{
    public const int MaxLength = 1024 * 1024;
    public const int MaxDepth = 48;
    public const int MaxCommands = 20_000;

    /// <summary>A script is read again for each shell that it is passed to, and variables multiply text.</summary>
    private const int MaxWork = 8 * MaxLength;

    private long _work;
    private int _depth;
    private int _commands;

    public void Read(string script)
    {
        if (script.Length > MaxLength)
        {
            throw new ShellLimitException("the command is longer than 1 MiB");
        }

        Spend(script.Length);
    }

    public void Spend(long characters)
    {
        if ((_work += characters) > MaxWork)
        {
            throw new ShellLimitException("the command expands to more than 8 MiB");
        }
    }

    public void CountCommand()
    {
        if (++_commands > MaxCommands)
        {
            throw new ShellLimitException($"the script has more than {MaxCommands} commands");
        }
    }

    public Level Enter() =>
        ++_depth <= MaxDepth ? new Level(this) : throw new ShellLimitException($"the command is nested more than {MaxDepth} levels deep");

    internal readonly struct Level(ShellLimits limits) : IDisposable
    {
        public void Dispose() => limits._depth--;
    }
}

/// <summary>Its message never quotes the command.</summary>
internal sealed class ShellLimitException(string message) : Exception(message);
