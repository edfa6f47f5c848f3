namespace Rein.Sidecar.Core.Verdicts;

/// <summary>A call needs more memory than the sidecar has set aside for calls. The heap itself is not full.</summary>
internal sealed class MemoryLimitException : Exception;
