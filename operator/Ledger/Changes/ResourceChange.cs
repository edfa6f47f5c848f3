using Rein.Operator.Api;
using Rein.Operator.Ledger.Audit;

namespace Rein.Operator.Ledger.Changes;

/// <summary>One change to a resource's spec, or its deletion.</summary>
/// <param name="Kind">The kind's name.</param>
/// <param name="Key">The resource.</param>
/// <param name="Uid">With the generation, what makes the change the same one on every replica.</param>
/// <param name="Generation">Or <see cref="Deleted"/>.</param>
/// <param name="Verb"><c>create</c>, <c>update</c>, <c>delete</c>, <c>block</c> or <c>unblock</c>.</param>
/// <param name="Message">For a block, its reason.</param>
internal sealed record ResourceChange(string Kind, ObjectKey Key, string Uid, long Generation, string Verb, string? Message = null)
{
    public const long Deleted = -1;

    /// <summary>The agent that it concerns, if it is just one.</summary>
    public string Agent { get; init; } = Kind == ResourceKind.Agent.Name ? Key.Name : "";

    /// <summary>Gives null when nothing that a person decided has changed.</summary>
    public static ResourceChange? Between(Resource? before, Resource? after)
    {
        if (after is null)
        {
            return before is null ? null : new(before.Kind.Name, before.Key, before.Meta.Uid, Deleted, "delete");
        }

        var (was, now) = (BlockIn(before), BlockIn(after));
        if (before?.SpecDigest == after.SpecDigest && was == now)
        {
            return null;
        }

        var verb = before is null && after.Meta.Generation <= 1 ? "create" : "update";
        return new(after.Kind.Name, after.Key, after.Meta.Uid, after.Meta.Generation, was == now ? verb : now is null ? "unblock" : "block", now);
    }

    public AuditRecord ToRecord(DateTimeOffset time, string user)
    {
        var record = AuditRecord.Of(time, Key with { Name = Agent }, AuditRecord.Changed);
        record.Set("operation", $"{Kind.ToLowerInvariant()}.{Verb}");
        record.Set("resource", $"{Kind}/{Key.Name}");
        record.Set("user", user);
        record.Set("message", Message);
        if (Generation > 0)
        {
            record.Fields["generation"] = Generation;
        }

        return record;
    }

    private static string? BlockIn(Resource? resource) => resource switch
    {
        Resource<AgentSpec> { Spec.Blocked: true } agent => agent.Spec.Reason ?? "",
        Resource<PolicySpec> { Spec.Block: { } block } when block.Targets() is [_, ..] targets =>
            $"{string.Join(", ", targets)}: {block.Reason}".TrimEnd(':', ' '),
        _ => null,
    };
}
