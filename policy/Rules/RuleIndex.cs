using System.Collections.Concurrent;
using Rein.Policy.Conditions;

namespace Rein.Policy.Rules;

/// <summary>Remembers which of a set's rules are for each operation. An agent chooses the names of its tools, so it remembers only so many.</summary>
internal sealed class RuleIndex(Rule[] rules, RuleSetOptions options)
{
    private const int MaxOperations = 256;
    private const int MaxNameLength = 128;

    private readonly ConcurrentDictionary<string, Rule[]> _known = new();

    /// <summary>In the order of evaluation.</summary>
    public Rule[] For(string operation) => _known.TryGetValue(operation, out var found) ? found : Learn(operation);

    private Rule[] Learn(string operation)
    {
        var folded = options.Fold(operation);
        var found = Array.FindAll(rules, rule => rule.Operations.Contains(folded));
        if (operation.Length <= MaxNameLength)
        {
            if (_known.Count >= MaxOperations)
            {
                _known.Clear();
            }

            _known[operation] = found;
        }

        return found;
    }
}
