using Rein.Common.Hosts;
using Rein.Policy;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Face;

/// <summary>Decides one agent's recorded requests with the sidecar's own sequence, as far as a record allows.</summary>
public sealed class RecordJudge
{
    private readonly RecordClock _clock = new();
    private readonly Dictionary<string, Run> _runs = [];
    private readonly RuleEvaluator _evaluator;
    private readonly GovernedAgent _agent;
    private readonly CompiledConfig _config;
    private readonly JudgingSequence _judging;

    internal RecordJudge(string agent, string ns, AgentConfig config, JudgingSequence judging)
    {
        _evaluator = new RuleEvaluator(_clock);
        _judging = judging;
        var services = new ServiceNames(ns, "cluster.local");
        _config = new CompiledConfig(config, services);
        _agent = GovernedAgent.Fixed(agent, new AgentSnapshot(new KillSwitches(agent, new AgentState(), services), _config));
    }

    /// <summary>
    /// Gives null for a record with no destination, and for a webhook, whose path is not recorded.
    /// It adds the rules that could decide otherwise by what is not recorded.
    /// </summary>
    public async Task<Ruling?> JudgeAsync(TrafficRecord record, HashSet<(string Policy, string Rule)> unjudged)
    {
        if (AttemptOf(record) is not { } attempt || WebhookPaths.PublicPrefixOf(attempt) is not null)
        {
            RunOf(record).Add(record.Marks ?? []);
            return null;
        }

        // A request that was refused at the door was never decoded, so its action and model are not known.
        var service = _config.Connectors.Serving(attempt);
        var looksInside = _config.Egress.AnyActionsAt(attempt.Destination) || _config.Models.Restricts || _config.Rules.AnyEnforced;
        var wasNotRead = record is { Reason: Reasons.EgressDenied, Operation: null };
        if (wasNotRead && service is not null && looksInside && _agent.Snapshot.Judge(attempt) is Permit permit)
        {
            unjudged.Add((permit.Policy, $"(any on the actions or models of {service.Name})"));
        }

        _clock.AdvanceTo(record.Time);
        var inspection = new Inspection(_agent, _config, service?.Name ?? attempt.Destination.Host.Text)
        {
            Run = RunOf(record),
            Protocol = service?.Protocol.ToString().ToLowerInvariant() ?? "http",
            DryRun = new RuleTrace(),
        };
        var call = new ReplayedCall(record, inspection, attempt, _evaluator, unjudged);
        if (await _judging.JudgeAsync(call, CancellationToken.None) is Refusal refusal)
        {
            return new Ruling(Ruling.Denied, refusal.Rule ?? refusal.Reason);
        }

        return call.HeldBy is { } rule ? new Ruling(Ruling.Held, rule) : new Ruling(Ruling.Allowed);
    }

    /// <summary>A record from before there were runs stands alone.</summary>
    private Run RunOf(TrafficRecord record) =>
        record.RunId is { } id && _config.Rules.UsesMarks ? _runs[id] = _runs.GetValueOrDefault(id) ?? new Run(id) : new Run("");

    private static Attempt? AttemptOf(TrafficRecord record)
    {
        if (record.Port is not { } port || !HostName.TryParse(record.Host ?? "", out var host))
        {
            return null;
        }

        var destination = new Destination(host, port);
        if (record.IsTunnel())
        {
            return new Attempt(destination, record.Method == "TCP" ? Transport.Tcp : Transport.Tls);
        }

        // A refusal by a rule is recorded under the operation that it matched, which need not be the request's action.
        var action = record.Operation switch
        {
            HttpOperation.Name when record.Rule is not null => null,
            { } part when ReplayedCall.PartsOfAModelCall.Contains(part) => LlmOperations.Request,
            var operation => operation,
        };
        return Attempt.Request(destination, record.Method ?? "GET", new RequestPath(record.Path ?? "/")) with { Action = action };
    }

    /// <summary>Makes the windows of <c>rateCount</c> pass as they did when the requests were made.</summary>
    private sealed class RecordClock : TimeProvider
    {
        private long _ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => _ticks;

        public void AdvanceTo(DateTimeOffset time) => _ticks = Math.Max(_ticks, time.UtcTicks);
    }
}
