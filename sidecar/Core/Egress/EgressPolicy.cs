using System.Net;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Egress;

/// <summary>The egress rules of all of an agent's Policies. Allows add up, any deny wins, and nothing else gets out.</summary>
internal sealed class EgressPolicy
{
    private readonly Source[] _sources;
    private readonly Source[] _caps;

    public EgressPolicy(IEnumerable<PolicyConfig> policies, ServiceNames services)
    {
        _sources = [.. policies.Select(policy => new Source(policy, services))];
        _caps = [.. _sources.Where(source => source.Within is not null)];
        Audits = _sources.Any(source => source.Audit);
    }

    /// <summary>Whether any Policy is in audit mode.</summary>
    public bool Audits { get; }

    public Verdict Judge(Attempt attempt)
    {
        string? wouldDeny = null;
        foreach (var source in _sources)
        {
            if (!source.Denies(attempt))
            {
                continue;
            }

            if (!source.Audit)
            {
                return new Refusal(Reasons.EgressDenied, $"{source.Kind} '{source.Name}' denies {attempt}.", source.Name);
            }

            wouldDeny ??= source.Name;
        }

        var verdict = FindAllow(attempt);
        if (verdict is not Permit permit)
        {
            return verdict;
        }

        if (attempt.Destination.Host.Address is { } address && AddressRanges.Needed(address) > permit.Reach)
        {
            return TooFar(attempt, address);
        }

        return wouldDeny is null ? permit : permit with { WouldDeny = wouldDeny };
    }

    /// <summary>Judges an address that a permitted name resolved to. Null means that it may be used.</summary>
    public Refusal? JudgeAddress(Attempt attempt, Permit permit, IPAddress address)
    {
        var direct = attempt.At(HostName.Of(address));
        foreach (var source in _sources)
        {
            if (!source.Audit && source.Denies(direct))
            {
                var message = $"{source.Kind} '{source.Name}' denies {address}, the address of {attempt.Destination.Host}.";
                return new Refusal(Reasons.EgressDenied, message, source.Name);
            }
        }

        return AddressRanges.Needed(address) <= permit.Reach || Judge(direct) is Permit ? null : TooFar(attempt, address);
    }

    /// <summary>Whether something is allowed at this name, so that a DNS query for it may leave the pod.</summary>
    public bool MayResolve(HostName host)
    {
        var denied = _sources.Any(source => !source.Audit && source.Deny.Any(rule => rule.CoversWholeHost && rule.Names(host)));
        var withinCaps = _caps.All(cap => cap.Audit || cap.Within!.Any(rule => rule.Names(host)));
        return !denied && _sources.Any(source => (source.ClusterScoped || withinCaps) && source.Allow.Any(rule => rule.Names(host)));
    }

    /// <summary>Whether an allow names the very path of a request.</summary>
    /// <param name="attempt">The request.</param>
    /// <param name="connectorPrefix">The path of its connector's URL.</param>
    /// <param name="byCluster">Whether only a ClusterPolicy's allow counts.</param>
    public bool NamesPathOf(Attempt attempt, string connectorPrefix, bool byCluster) =>
        _sources.Any(source => (source.ClusterScoped || !byCluster) && source.Allow.Any(rule => rule.NamesPathOf(attempt, connectorPrefix)));

    public bool AnyAllowNames(Destination destination) => _sources.Any(source => source.Allow.Any(rule => rule.Names(destination)));

    /// <summary>Whether an allow names this, and may reach the machine's own addresses by it.</summary>
    public bool AnyAllowReachesLocal(Destination destination) =>
        _sources.Any(source => source.Allow.Any(rule => rule.Reach == Reach.Local && rule.Names(destination)));

    public bool AnyDenyNames(Destination destination) =>
        _sources.Any(source => !source.Audit && source.Deny.Any(rule => rule.Names(destination)));

    /// <summary>Whether what a request does here can decide its verdict.</summary>
    public bool AnyActionsAt(Destination destination) =>
        _sources.Any(source => source.Allow.Concat(source.Deny).Concat(source.Within ?? []).Any(rule => rule.HasActions && rule.Names(destination)));

    private static Refusal TooFar(Attempt attempt, IPAddress address)
    {
        var host = attempt.Destination.Host;
        var subject = host.Address is null ? $"{host} resolves to {address}, which" : host.Text;
        var message = AddressRanges.Needed(address) == Reach.Local
            ? $"{subject} is a loopback or link-local address. Allow it by address, CIDR or connector URL."
            : $"{subject} is a private address, and a wildcard never reaches one. Allow the host by its full name or by CIDR.";
        return new Refusal(Reasons.EgressDenied, message);
    }

    /// <summary>Finds the allow that reaches furthest.</summary>
    private Verdict FindAllow(Attempt attempt)
    {
        Permit? best = null;
        Refusal? capped = null;

        foreach (var source in _sources)
        {
            if (FurthestReach(source.Allow, attempt) is not { } reach)
            {
                continue;
            }

            var allowed = new Permit(source.Name, reach);
            var verdict = source.ClusterScoped ? allowed : ApplyCaps(allowed, attempt);
            if (verdict is Permit permit && (best is null || permit.Reach > best.Reach))
            {
                best = permit;
            }

            capped ??= verdict as Refusal;
        }

        return (Verdict?)best ?? capped ?? new Refusal(Reasons.EgressDenied, $"No Policy allows {attempt}.");
    }

    private Verdict ApplyCaps(Permit permit, Attempt attempt)
    {
        foreach (var cap in _caps)
        {
            var reach = FurthestReach(cap.Within!, attempt);
            if (cap.Audit)
            {
                permit = reach is null ? permit with { WouldDeny = cap.Name } : permit;
            }
            else if (reach is null)
            {
                var message = $"Policy '{permit.Policy}' allows {attempt}, but that is not within what ClusterPolicy '{cap.Name}' permits.";
                return new Refusal(Reasons.EgressDenied, message, cap.Name);
            }
            else if (reach < permit.Reach)
            {
                permit = permit with { Reach = reach.Value };
            }
        }

        return permit;
    }

    private static Reach? FurthestReach(EgressMatcher[] rules, Attempt attempt)
    {
        Reach? furthest = null;
        foreach (var rule in rules)
        {
            if ((furthest is null || rule.Reach > furthest) && rule.Allows(attempt))
            {
                furthest = rule.Reach;
            }
        }

        return furthest;
    }

    private sealed class Source(PolicyConfig policy, ServiceNames services)
    {
        public string Name { get; } = policy.Name;

        public bool ClusterScoped { get; } = policy.ClusterScoped;

        public bool Audit { get; } = policy.Audit;

        public EgressMatcher[] Allow { get; } = EgressMatcher.Compile(policy.Allow, services);

        public EgressMatcher[] Deny { get; } = EgressMatcher.Compile(policy.Deny, services);

        public EgressMatcher[]? Within { get; } = policy.Within is null ? null : EgressMatcher.Compile(policy.Within.Rules, services);

        public string Kind => ClusterScoped ? "ClusterPolicy" : "Policy";

        public bool Denies(Attempt attempt) => Deny.Length > 0 && Deny.Any(rule => rule.Denies(attempt));
    }
}
