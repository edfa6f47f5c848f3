namespace Rein.Policy.Cel.Values;

/// <summary>All that changes while an expression runs: its variables and what it may still spend. Programs hold no state.</summary>
internal abstract class Frame
{
    public const int CostLimit = 100_000;

    /// <summary>Scanning text is vectorised and so is cheap. At this rate, one condition can search about 50 million characters.</summary>
    public const int CharactersPerStep = 512;

    private Value[] _locals = [];
    private long _remaining;

    public static Value CostExceeded { get; } = Value.Error($"cost limit of {CostLimit} exceeded");

    public bool IsExhausted => _remaining < 0;

    /// <summary>The variables of the enclosing macros, outermost first.</summary>
    public Value[] Locals => _locals;

    /// <summary>The variable at an index of <see cref="CelEnvironment.Variables"/>.</summary>
    public abstract Value Variable(int index);

    public void Begin(int localCount, int costLimit = CostLimit)
    {
        _remaining = (long)costLimit * CharactersPerStep;
        if (_locals.Length < localCount)
        {
            _locals = new Value[localCount];
        }
    }

    public bool TrySpend(long steps) => TryScan(steps * CharactersPerStep);

    public bool TryScan(long characters) => (_remaining -= characters) >= 0;
}
