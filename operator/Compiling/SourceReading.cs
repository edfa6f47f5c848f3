using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>What the Secrets, variables and files that a Credential names held when they were last read.</summary>
internal sealed class SourceReading
{
    private readonly CredentialSource _source;
    private readonly Dictionary<KeySource, string> _texts = [];

    /// <param name="credential">A valid Credential.</param>
    /// <param name="read">Reads one of its stored inputs. It gives null if that has taken too long.</param>
    public SourceReading(Resource<CredentialSpec> credential, Func<SourceInput, InputText?> read)
    {
        _source = credential.Spec.Source;
        foreach (var input in _source.Inputs().Where(input => input.Source.IsStored()))
        {
            var found = read(input);
            IsOverdue |= found is null;
            Problem ??= found?.Problem;
            _texts[input.Source] = found?.Text ?? "";
        }

        SourceId = IdOf(credential);
        Fingerprint = KeyText.Digest([SourceId, $"{IsOverdue} {Problem}", .. _texts.Values]);
    }

    /// <summary>A value that was got for one ID is never used for another, since whoever wrote the new source may not be allowed it.</summary>
    public string SourceId { get; }

    /// <summary>Changes when the source or anything that it names does.</summary>
    public string Fingerprint { get; }

    /// <summary>The first input that is missing.</summary>
    public Problem? Problem { get; }

    /// <summary>The API server has not yet said what some input holds.</summary>
    public bool IsOverdue { get; }

    /// <summary>The manifest's folder, in which commands run. Empty in a cluster.</summary>
    public string Directory { get; init; } = "";

    public IEnumerable<string> Texts => _texts.Values;

    public string TextOf(KeySource input) => _texts[input];

    public bool Describes(Resource<CredentialSpec> credential) => ReferenceEquals(_source, credential.Spec.Source) || SourceId == IdOf(credential);

    private static string IdOf(Resource<CredentialSpec> credential) => KeyText.Digest(credential.Meta.Uid, credential.Spec.Source.ToJson());
}
