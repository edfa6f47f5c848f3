using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Validation;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>The body of <c>PUT /api/v1/policies/NAME</c>. Each of the four replaces what the Policy has, in the form of a manifest.</summary>
internal sealed record LimitsChange
{
    /// <summary>That of the Policy as it was read. Null to make a new one for <see cref="AgentId"/>.</summary>
    public string? Revision { get; init; }

    public string? AgentId { get; init; }

    /// <summary>Set for a ClusterPolicy.</summary>
    public bool ClusterScoped { get; init; }

    public JsonArray? Budgets { get; init; }

    public JsonArray? Rates { get; init; }

    public JsonObject? Hours { get; init; }

    public JsonArray? Override { get; init; }

    internal ResourceKind Kind => ClusterScoped ? ResourceKind.ClusterPolicy : ResourceKind.Policy;

    /// <summary>A spec with the change made in it. Null stands for that of a new Policy.</summary>
    internal JsonObject AppliedTo(JsonNode? spec)
    {
        var changed = spec?.DeepClone().AsObject() ?? new JsonObject { ["agents"] = new JsonArray(AdminRequest.Valid(AgentId ?? "")) };
        (string Section, string Field, JsonNode? Value)[] parts =
            [("limits", "budgets", Budgets), ("limits", "rates", Rates), ("limits", "hours", Hours), ("models", "override", Override)];
        foreach (var (section, field, value) in parts)
        {
            if (value is null or JsonArray { Count: 0 })
            {
                changed[section]?.AsObject().Remove(field);
            }
            else
            {
                (changed[section] ??= new JsonObject())[field] = value.DeepClone();
            }
        }

        return changed;
    }

    /// <summary>The four as a Policy of their own.</summary>
    /// <exception cref="AdminError">They are not valid.</exception>
    internal Resource<PolicySpec> Read(ObjectKey key)
    {
        var manifest = Kind.Manifest(key, AppliedTo(Revision is null ? null : new JsonObject()));
        var read = ResourceReader.Read(Kind, new ObjectMeta { Namespace = key.Namespace, Name = key.Name }, manifest, RunMode.Cluster);
        return read.IsValid ? (Resource<PolicySpec>)read : throw AdminError.BadRequest(Problem.Join(read.Errors));
    }

    /// <exception cref="AdminError">Somebody else has changed it, made it or deleted it.</exception>
    internal void Expect(string? revision)
    {
        if (revision != Revision)
        {
            throw AdminError.Conflict("The Policy has changed since it was read. Look at it again.");
        }
    }
}

/// <summary>The answer to that.</summary>
/// <param name="Applied">False if Git manages the Policy, so that the change must be made there.</param>
/// <param name="Manifest">What to put in Git or in the Policy's file, if anything.</param>
internal sealed record LimitsOutcome(bool Applied, JsonObject? Manifest = null);
