using System.Text.Json;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Pods;

namespace Rein.Operator.Status;

/// <summary>What each kind's status should be. Pure, and without the times and generations, which the writer adds.</summary>
internal static class StatusBuilder
{
    public const string Blocked = "Blocked";
    public const string Active = "Active";

    private const int MaxSidecarsListed = 100;

    public static AgentStatus For(
        Resource<AgentSpec> agent,
        Catalog catalog,
        IReadOnlyList<PodStanding> pods,
        IReadOnlyList<PodInfo>? uncaptured = null)
    {
        var subject = new Subject(agent.Key);
        var block = AgentCompiler.CompileState(catalog, subject).Block;

        // An Agent with a misspelt "blocked" is not blocked, and waiting for it must not suggest otherwise.
        var obstacle = block is not null ? null : agent.IsValid ? AgentCompiler.ConfigProblem(catalog, subject) : Problem.Join(agent.Errors);
        return new AgentStatus
        {
            State = block is null ? Active : Blocked,
            Reason = block is { Policy.Length: > 0 } ? $"{block.Reason} (by {block.Policy})".Trim() : block?.Reason,
            HeldBy = catalog.HolderOf(agent.Key),
            Pods = Conditions.Tally(pods),
            Sidecars = pods.Count == 0 ? null : Sidecars(pods, agent),
            Conditions =
            [
                Conditions.ForSpec(agent),
                Enforcement(obstacle, pods, qualifyNames: false),
                Conditions.ForCapture(pods, uncaptured ?? []),
            ],
        };
    }

    public static PolicyStatus For(Resource<PolicySpec> policy, Catalog catalog, IReadOnlyList<PodStanding> pods)
    {
        policy = policy with { Problems = [.. policy.Problems, .. ReferenceChecks.UnusablePacks(policy, catalog)] };
        var block = policy.Spec.Block;
        var misnamed = ReferenceChecks.UnknownInBlock(policy, catalog).ToList();
        var obstacle = block is { All: true } ? null : Problem.Join([.. policy.Errors, .. misnamed]);
        var dangling = policy.IsValid
            ? ReferenceChecks.UnknownInEgress(policy, catalog).Select(problem => Problem.Warning(problem.Path, problem.Message))
            : [];
        return new PolicyStatus
        {
            Mode = policy.Spec.Mode.ToString(),
            Blocks = block?.Targets() is [_, ..] targets ? string.Join(',', targets) : null,
            HeldBy = block is null ? null : policy.Meta.HeldBy,
            Agents = catalog.AgentsSelectedBy(policy).Count(),
            Pods = Conditions.Tally(pods),
            Conditions =
            [
                Conditions.ForSpec(policy with { Problems = [.. policy.Problems, .. dangling] }),
                Enforcement(obstacle, pods, qualifyNames: !policy.Kind.Namespaced),
            ],
        };
    }

    public static RulePackStatus For(Resource<RulePackSpec> pack, Catalog catalog) => new()
    {
        Policies = catalog.AllPolicies.Count(policy =>
            policy.Spec.Packs?.Any(each => each.Name == pack.Meta.Name) == true
                && PolicyRules.Find(pack.Meta.Name, policy, catalog)?.Key == pack.Key),
        Conditions = [Conditions.ForSpec(pack)],
    };

    /// <summary>Gives null while the Credential's source is yet to be read.</summary>
    public static CredentialStatus? For(Resource<CredentialSpec> credential, Catalog catalog)
    {
        var value = credential.IsValid ? catalog.ValueOf(credential) : null;
        if (credential.IsValid && value is null or CredentialValue.Unread)
        {
            return null;
        }

        var usable = value as CredentialValue.Usable;
        return new CredentialStatus
        {
            Hosts = string.Join(',', CredentialTarget.Of(credential, catalog).Hosts.Select(host => host.Pattern.WithPort(host.Port))),
            Agents = catalog.AgentsSelectedBy(credential).Count(agent => CredentialCompiler.Applies(credential, agent)),
            Source = credential.Spec.Source.Kinds() is [var kind] ? kind : null,
            ExpiresAt = usable?.ExpiresAt is { } expiry ? DateTimeOffset.FromUnixTimeSeconds(expiry.ToUnixTimeSeconds()).UtcDateTime : null,
            LastError = (usable?.RenewalError ?? (value as CredentialValue.Failed)?.Problem)?.ToString(),
            Conditions = [Readiness(credential, value, catalog)],
        };
    }

    /// <summary>A sidecar that has lost its stream keeps the version that it last gave.</summary>
    private static List<SidecarStatus> Sidecars(IReadOnlyList<PodStanding> pods, Resource agent)
    {
        var earlier = (agent.Status.Deserialize<AgentStatus>(ResourceJson.Options)?.Sidecars ?? []).ToLookup(sidecar => sidecar.Uid);
        var listed = pods.OrderBy(pod => pod.Standing <= Standing.Pending).ThenBy(pod => pod.Pod.Uid, StringComparer.Ordinal).Take(MaxSidecarsListed);
        var sidecars = listed.Select(pod => new SidecarStatus
        {
            Pod = pod.Pod.Key.Name,
            Version = pod.SidecarVersion ?? earlier[pod.Pod.Uid].FirstOrDefault()?.Version,
            Uid = pod.Pod.Uid,
            Node = pod.Pod.Node,
            GracePeriodSeconds = pod.Pod.GracePeriodSeconds,
        });
        return [.. sidecars.OrderBy(sidecar => sidecar.Pod, StringComparer.Ordinal).ThenBy(sidecar => sidecar.Uid, StringComparer.Ordinal)];
    }

    private static Condition Enforcement(string? obstacle, IReadOnlyList<PodStanding> pods, bool qualifyNames) =>
        string.IsNullOrEmpty(obstacle)
            ? Conditions.ForEnforcement(pods, qualifyNames)
            : Conditions.False(Conditions.Enforced, Conditions.Invalid, obstacle);

    private static Condition Readiness(Resource<CredentialSpec> credential, CredentialValue? value, Catalog catalog) => value switch
    {
        null => Conditions.False(Conditions.Ready, Conditions.Invalid, Problem.Join(credential.Errors)),
        CredentialValue.Fetching => Conditions.False(Conditions.Ready, "Pending", "The value is being fetched."),
        CredentialValue.Failed(var problem) => Conditions.False(Conditions.Ready, "Unresolved", problem.ToString()),
        _ when CredentialTarget.Check(credential, catalog) is { } lost => Conditions.False(Conditions.Ready, "Unresolved", lost.ToString()),
        _ when CredentialConflicts.Find(credential, catalog) is { } clash => Conditions.False(Conditions.Ready, "Conflict", clash.Message),
        CredentialValue.PerSubject => Conditions.True(Conditions.Ready, "Resolved", "A token is fetched for each subject, at its first call."),
        CredentialValue.Usable { RenewalError: not null } =>
            Conditions.True(Conditions.Ready, Conditions.RenewalFailing, "The last key is still sent."),
        _ => Conditions.True(Conditions.Ready, "Resolved", "The key is ready to be sent."),
    };
}
