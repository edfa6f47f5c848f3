using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>
/// Reads and validates a resource. The webhook, the informers and the CLI all come through here, so they cannot disagree.
/// A field that cannot be read is reported and left out, so that a mistake elsewhere never hides a block.
/// </summary>
internal static class ResourceReader
{
    public static string DigestOf(JsonNode resource) => Convert.ToHexString(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(resource["spec"])));

    public static Resource Read(ResourceKind kind, JsonNode resource, RunMode mode) => Read(kind, ObjectMeta.Of(resource), resource, mode);

    public static Resource Read(ResourceKind kind, ObjectMeta meta, JsonNode resource, RunMode mode)
    {
        var problems = new ProblemList();
        var spec = SchemaChecker.KeepValid(resource["spec"], kind.Spec, "spec", problems) ?? new JsonObject();

        Resource<TSpec> Build<TSpec>(Action<TSpec> validate)
        {
            var typed = spec.Deserialize<TSpec>(ResourceJson.Options)!;
            try
            {
                validate(typed);
            }
            catch (Exception error)
            {
                // Otherwise this one resource would stop the watch on all of its kind, and with it every block.
                problems.Error("spec", $"could not be checked, because the operator failed with {error.GetType().Name}. Report it.");
            }

            return new Resource<TSpec>(kind, meta, typed, problems.ToList())
            {
                Status = resource["status"]?.DeepClone(),
                SpecDigest = DigestOf(resource),
            };
        }

        if (kind == ResourceKind.Agent)
        {
            var agent = Build<AgentSpec>(typed => AgentValidator.Check(typed, problems));
            return agent with { Spec = agent.Spec.InEffect() };
        }

        if (kind.IsPack)
        {
            return Build<RulePackSpec>(pack => RuleValidator.CheckPack(meta.Name, pack, problems));
        }

        return kind == ResourceKind.Credential
            ? Build<CredentialSpec>(credential => CredentialValidator.Check(credential, mode, problems))
            : Build<PolicySpec>(policy => PolicyValidator.Check(policy, problems));
    }
}

/// <summary>Where resources come from.</summary>
internal enum RunMode
{
    Cluster,
    Standalone,
}
