using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Face;

/// <summary>A decision, and the rule or reason behind it.</summary>
public sealed record Ruling(string Kind, string? Cause = null)
{
    public const string Allowed = "allowed";
    public const string Held = "held";
    public const string Denied = "denied";

    /// <summary>What the Policies decided. For a held call that is to ask, whatever the person then answered.</summary>
    public static Ruling Of(TrafficRecord record) => record switch
    {
        { Reason: Reasons.RuleDenied } => new(Denied, record.Rule),
        { Reason: Reasons.EgressDenied or Reasons.ModelDenied } => new(Denied, record.Reason),
        _ when record.Matches?.FirstOrDefault(match => match is { Enforced: true, Action: "require_approval" }) is { } hold => new(Held, hold.Rule),
        _ => new(Allowed),
    };

    public override string ToString() => Cause is null ? Kind : $"{Kind} ({Cause})";
}
