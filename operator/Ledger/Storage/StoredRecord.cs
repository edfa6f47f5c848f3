namespace Rein.Operator.Ledger.Storage;

/// <summary>One link of the audit chain. The body is the record, as JSON; the columns before it repeat parts of it for queries.</summary>
public sealed record StoredRecord(
    long Seq,
    long TimeMs,
    string Namespace,
    string Agent,
    string Verdict,
    string Reason,
    string Connector,
    string Model,
    string Body,
    string Hash)
{
    internal const string Fields = "seq, time_ms AS TimeMs, namespace, agent, verdict, reason, connector, model, body, hash";
    internal const string Select = $"SELECT {Fields} FROM records";

    internal static IReadOnlyList<string> Columns { get; } =
        ["seq", "time_ms", "namespace", "agent", "verdict", "reason", "connector", "model", "body", "hash"];

    /// <summary>In the order of <see cref="Columns"/>.</summary>
    internal object[] Values() => [Seq, TimeMs, Namespace, Agent, Verdict, Reason, Connector, Model, Body, Hash];
}
