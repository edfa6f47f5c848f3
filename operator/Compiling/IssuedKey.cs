namespace Rein.Operator.Compiling;

/// <summary>The outcome of fetching a Credential's value. One replica makes it, and every replica compiles from it.</summary>
/// <param name="SourceId">The source that it is for.</param>
internal sealed record IssuedKey(string SourceId)
{
    /// <summary>Null if no fetch has succeeded, or the value has expired or been withdrawn.</summary>
    public string? Value { get; init; }

    /// <summary>The state of the source's inputs when the value was fetched.</summary>
    public string? Fingerprint { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Kept only for a value that expires, so that polling an unchanged secret writes nothing.</summary>
    public DateTimeOffset? RenewAt { get; init; }

    /// <summary>Why the latest fetch failed.</summary>
    public string? Error { get; init; }

    /// <summary>The digest of a value that an upstream has answered 401 to. Any replica sets it, and the one that renews clears it.</summary>
    public string? Rejected { get; init; }

    public bool IsRejected() => Value is not null && Rejected == KeyText.Digest(Value);

    public override string ToString() => Error ?? "(a key)";
}
