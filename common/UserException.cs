namespace Rein.Common;

/// <summary>Ends a command with a message and exit code 1, and no stack trace.</summary>
public sealed class UserException(string message) : Exception(message);
