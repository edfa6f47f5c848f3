using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record RulePackSpec
{
    [Description("What it is for.")]
    public string? Description { get; init; }

    [Description("Names for parts of conditions. Its rules see these, and not those of a Policy that uses it.")]
    public IReadOnlyDictionary<string, string>? Defs { get; init; }

    [Description("Its rules, as in a Policy.")]
    public IReadOnlyList<RuleSpec>? Rules { get; init; }
}
