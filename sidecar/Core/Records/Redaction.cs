namespace Rein.Sidecar.Core.Records;

/// <summary>A rule that changed a call.</summary>
/// <param name="Policy">The Policy that holds it.</param>
/// <param name="Rule">Its name.</param>
/// <param name="Message">Its message, or empty.</param>
/// <param name="Tool">Set if it changed the arguments of this tool, which then does other than the model asked.</param>
public sealed record Redaction(string Policy, string Rule, string Message, string? Tool);
