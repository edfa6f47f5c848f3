using Rein.Cli.Traffic;
using Rein.Operator.Face;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Face;

namespace Rein.Cli.Adoption;

/// <summary>Compares what was decided with what manifests would decide. Give it records oldest first, so that rules can count them.</summary>
internal sealed class Replay(LoadedManifests manifests, OfflineSidecar sidecar)
{
    /// <summary>Any other refusal came from a block, a limit or a fault, which a record does not hold enough to reproduce.</summary>
    private static readonly string?[] Replayable =
    [
        null, Reasons.UpstreamUnreachable, Reasons.EgressDenied, Reasons.ModelDenied, Reasons.RuleDenied,
        Reasons.ApprovalDenied, Reasons.ApprovalExpired,
    ];

    private readonly Dictionary<(string Namespace, string Agent), RecordJudge> _judges = [];
    private readonly Dictionary<ReplayChange, int> _changes = [];
    private readonly Dictionary<(string Policy, string Rule), int> _unjudged = [];
    private int _requests;
    private int _skipped;

    public async Task AddAsync(LedgerEntry record)
    {
        var (ns, agent) = (record.Namespace, record.AgentId);
        var judge = _judges.GetValueOrDefault((ns, agent)) ?? (_judges[(ns, agent)] = sidecar.JudgeOf(agent, ns, manifests.ConfigOf(agent, ns)));
        var traffic = record.ToTraffic();
        var unjudged = new HashSet<(string Policy, string Rule)>();
        if (!Replayable.Contains(record.Reason) || await judge.JudgeAsync(traffic, unjudged) is not { } now)
        {
            _skipped++;
            return;
        }

        _requests++;
        foreach (var rule in unjudged)
        {
            _unjudged[rule] = _unjudged.GetValueOrDefault(rule) + 1;
        }

        // A rule that stopped the request then, and that cannot be judged now, may well stop it still.
        var was = Ruling.Of(traffic);
        var isInDoubt = now.Kind != Ruling.Denied && unjudged.Any(rule => rule.Rule == was.Cause);
        if (was.Kind != now.Kind && !isInDoubt)
        {
            var action = record.Operation is null or "http.request" || record.Host is null ? "" : $" ({record.Operation})";
            var change = new ReplayChange(record.AgentId, record.Request + action, was.ToString(), now.ToString());
            _changes[change] = _changes.GetValueOrDefault(change) + 1;
        }
    }

    public ReplayReport Report() => new(
        _requests,
        _changes.Values.Sum(),
        _skipped,
        [.. _changes.Select(entry => entry.Key with { Count = entry.Value }).OrderByDescending(change => change.Count)],
        [.. _unjudged.Select(entry => new UnjudgedRule(entry.Key.Policy, entry.Key.Rule, entry.Value)).OrderByDescending(rule => rule.Requests)]);
}

internal sealed record ReplayReport(
    int Requests, int Changed, int Skipped, IReadOnlyList<ReplayChange> Changes, IReadOnlyList<UnjudgedRule> Unjudged);

internal sealed record ReplayChange(string AgentId, string Request, string Was, string WouldBe, int Count = 0);

/// <summary>A rule that could decide this many requests, by something that their records do not hold.</summary>
internal sealed record UnjudgedRule(string Policy, string Rule, int Requests);
