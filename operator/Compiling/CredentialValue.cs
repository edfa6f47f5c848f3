using Rein.Common.Aws;
using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>Where a Credential stands. Config, status and admission all follow from this.</summary>
internal abstract record CredentialValue
{
    /// <param name="credential">A valid Credential.</param>
    /// <param name="reading">What its stored inputs hold.</param>
    /// <param name="issued">What was last fetched for a Credential of its name, if anything.</param>
    public static CredentialValue Of(Resource<CredentialSpec> credential, SourceReading reading, IssuedKey? issued = null)
    {
        var source = credential.Spec.Source;
        if (reading.Problem is { } missing)
        {
            return new Failed(missing);
        }

        if (reading.IsOverdue)
        {
            return new Unread();
        }

        if (!source.IsRenewed())
        {
            return source.TokenExchange is null ? Checked(credential.Spec, new Usable(KeyText.Normalise(reading.TextOf(source)))) : new PerSubject();
        }

        if (issued?.SourceId != reading.SourceId)
        {
            return new Fetching();
        }

        var error = issued.Error is null ? null : new Problem(source.KindPath(), issued.Error);
        return issued.Value is { } key
            ? Checked(credential.Spec, new Usable(key) { ExpiresAt = issued.ExpiresAt, RenewalError = error })
            : new Failed(error ?? new Problem(source.KindPath(), "the value has expired."));
    }

    private static CredentialValue Checked(CredentialSpec spec, Usable value)
    {
        var fault = KeyText.FaultIn(value.Key);
        if (fault is null && spec.Inject?.AwsSigV4 is not null && AwsKeys.Parse(value.Key) is null)
        {
            fault = "inject.awsSigV4 needs AWS keys, as ID:SECRET, as ID:SECRET:TOKEN, or as JSON with AccessKeyId and SecretAccessKey.";
        }

        return fault is null ? value : new Failed(new Problem(spec.Source.KindPath(), fault));
    }

    /// <summary>There is a key to send.</summary>
    public sealed record Usable(string Key) : CredentialValue
    {
        public DateTimeOffset? ExpiresAt { get; init; }

        /// <summary>Set while this key stands in for a newer one that could not be fetched.</summary>
        public Problem? RenewalError { get; init; }

        public override string ToString() => "(a key)";
    }

    /// <summary>Sidecars ask for a token for each subject.</summary>
    public sealed record PerSubject : CredentialValue;

    /// <summary>The first fetch has not ended.</summary>
    public sealed record Fetching : CredentialValue;

    /// <summary>The API server is slow to give this replica a Secret. A sidecar may hold a good key all the same.</summary>
    public sealed record Unread : CredentialValue;

    public sealed record Failed(Problem Problem) : CredentialValue;
}
