using System.Text.Json.Nodes;
using Rein.Policy.Documents;

namespace Rein.Operator.Api;

/// <summary>An Agent, Policy, Credential or pack as it was read, valid or not.</summary>
internal abstract record Resource(ResourceKind Kind, ObjectMeta Meta, IReadOnlyList<Problem> Problems)
{
    /// <summary>The status that the cluster holds for it.</summary>
    public JsonNode? Status { get; init; }

    /// <summary>Differs when the spec does.</summary>
    public string SpecDigest { get; init; } = "";

    public ObjectKey Key => Meta.Key;

    public IEnumerable<Problem> Errors => Problems.Where(problem => problem.Severity == Severity.Error);

    public bool IsValid => !Errors.Any();
}

/// <summary>A resource with its spec, less any fields that could not be read.</summary>
internal sealed record Resource<TSpec>(ResourceKind Kind, ObjectMeta Meta, TSpec Spec, IReadOnlyList<Problem> Problems)
    : Resource(Kind, Meta, Problems);
