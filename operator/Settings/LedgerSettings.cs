namespace Rein.Operator.Settings;

/// <summary>The chart's <c>ledger</c> values, less the two that are secret and so come as variables.</summary>
internal sealed record LedgerSettings
{
    public string Retention { get; init; } = "";

    public string CheckpointInterval { get; init; } = "1m";

    public string? PostgresCaFile { get; init; }
}
