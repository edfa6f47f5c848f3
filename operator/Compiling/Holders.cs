using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

internal static class Holders
{
    /// <summary>Who holds the block of this whole agent: on the Agent itself, or else on the Policy that blocks it.</summary>
    public static string? HolderOf(this Catalog catalog, ObjectKey key) => catalog.FindAgent(key) switch
    {
        null => null,
        { Spec.Blocked: true } agent => agent.Spec.HeldBlock is null ? null : agent.Meta.HeldBy ?? "(unknown)",
        var agent => catalog.PoliciesFor(key.Namespace)
            .FirstOrDefault(policy => policy.Spec.Block is { All: true } && policy.Spec.Selects(agent.Meta))?.Meta.HeldBy,
    };
}
