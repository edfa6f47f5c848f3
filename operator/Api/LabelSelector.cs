using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record LabelSelector
{
    [Description("Labels that must all be present with these values.")]
    public IReadOnlyDictionary<string, string>? MatchLabels { get; init; }

    [Description("Requirements that must all hold.")]
    public IReadOnlyList<LabelRequirement> MatchExpressions { get; init; } = [];

    public bool Matches(IReadOnlyDictionary<string, string> labels) =>
        (MatchLabels?.All(label => labels.GetValueOrDefault(label.Key) == label.Value) ?? true)
        && MatchExpressions.All(requirement => requirement.Holds(labels));
}

internal sealed record LabelRequirement
{
    [Description("The label's key.")]
    public string Key { get; init; } = "";

    [Description("How the label relates to the values.")]
    public LabelOperator? Operator { get; init; }

    [Description("The values for In and NotIn.")]
    public IReadOnlyList<string> Values { get; init; } = [];

    /// <summary>A requirement with no operator holds, so that the invalid Policy that has it denies too many rather than too few.</summary>
    public bool Holds(IReadOnlyDictionary<string, string> labels) => Operator switch
    {
        LabelOperator.In => labels.TryGetValue(Key, out var value) && Values.Contains(value),
        LabelOperator.NotIn => !labels.TryGetValue(Key, out var value) || !Values.Contains(value),
        LabelOperator.Exists => labels.ContainsKey(Key),
        LabelOperator.DoesNotExist => !labels.ContainsKey(Key),
        _ => true,
    };
}

internal enum LabelOperator
{
    In,
    NotIn,
    Exists,
    DoesNotExist,
}
