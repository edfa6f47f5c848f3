using Rein.Policy.Cel.Values;

namespace Rein.Policy.Conditions;

internal sealed record RuleSetOptions(bool IsEnforced, bool FailsOpen, bool IsCaseSensitive)
{
    public string Fold(string text) => IsCaseSensitive ? text : Casing.ToLower(text);
}
