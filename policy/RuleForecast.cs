using Rein.Policy.Cel.Values;
using Rein.Policy.Conditions;
using Rein.Policy.Rules;

namespace Rein.Policy;

/// <summary>What rules may do to a call of which some params are not known yet. It tells a caller what to read, and what to hold.</summary>
public readonly record struct RuleForecast
{
    /// <summary>Some rule may match. If not, there is nothing to evaluate.</summary>
    public bool MayMatch { get; private init; }

    /// <summary>One of them would read or show an unknown param. If not, the call can be evaluated as it is.</summary>
    public bool ReadsUnknown { get; private init; }

    /// <summary>An enforced rule that denies, holds or redacts needs an unknown param. If that cannot be read, refuse the call.</summary>
    public bool RequiresUnknown { get; private init; }

    /// <summary>An enforced rule may deny, hold or mark the call, so it must wait for its evaluation.</summary>
    public bool MayStop { get; private init; }

    /// <summary>A rule that only records may match: one that logs, or any in audit mode.</summary>
    public bool MayLog { get; private init; }

    /// <summary>An enforced rule may redact an unknown param.</summary>
    public bool MayRedact { get; private init; }

    /// <summary>Such a redaction covers personal data.</summary>
    public bool RedactsPii { get; private init; }

    /// <summary>Such a redaction has patterns of its own.</summary>
    public bool RedactsPatterns { get; private init; }

    /// <summary>Such a redaction depends on the whole of a text, so it cannot be made piece by piece.</summary>
    public bool NeedsWholeText { get; private init; }

    /// <summary>An enforced rule denies the call whatever the unknown params hold, and at any time.</summary>
    public bool IsSurelyDenied { get; private init; }

    /// <summary>If false, rules only record, and traffic need not wait for them.</summary>
    public bool MayIntervene => MayStop || MayRedact;

    /// <summary>Evaluates what can be evaluated already. It counts nothing, and asks no model.</summary>
    /// <param name="ruleSets">The sets that apply to the caller.</param>
    /// <param name="call">The call, with the params that are known.</param>
    /// <param name="unknown">The names of the params that it may yet have. Null if those could be any.</param>
    public static RuleForecast Of(IReadOnlyList<RuleSet> ruleSets, Call call, IReadOnlyCollection<string>? unknown)
    {
        var forecast = default(RuleForecast);
        Foresight? foresight = null;
        for (var i = 0; i < ruleSets.Count; i++)
        {
            var set = ruleSets[i];
            foreach (var rule in set.RulesFor(call.Operation))
            {
                if ((foresight ??= new Foresight(call, unknown)).Of(set, rule) is { } chance)
                {
                    forecast = forecast.With(rule, chance, acts: set.IsEnforced && rule.Action != RuleAction.Log && !chance.IsNotNow);
                }
            }
        }

        return forecast;
    }

    /// <summary>The enforced rules that may deny, hold or mark the call, each with whether that depends on an unknown param or on a judge.</summary>
    public static IEnumerable<(RuleSet Set, string Rule, bool NeedsUnknown)> Stopping(
        IReadOnlyList<RuleSet> ruleSets, Call call, IReadOnlyCollection<string>? unknown)
    {
        var foresight = new Foresight(call, unknown);
        return from set in ruleSets
               from rule in set.RulesFor(call.Operation)
               where set.IsEnforced && rule.Action is RuleAction.Deny or RuleAction.RequireApproval or RuleAction.Mark
               let chance = foresight.Of(set, rule)
               where chance is { IsNotNow: false }
               select (set, rule.Name, chance.Value.ReadsUnknown || rule.Judge is not null);
    }

    private RuleForecast With(Rule rule, Chance chance, bool acts)
    {
        var stops = acts && rule.Action != RuleAction.Redact;
        var redacts = acts && chance.RedactsUnknown;
        var needsUnknown = chance.ReadsUnknown || chance.RedactsUnknown || rule.Judge is not null;
        return new RuleForecast
        {
            MayMatch = true,

            // The person who is asked to approve a call should see all of it.
            ReadsUnknown = ReadsUnknown || needsUnknown || (acts && rule.Action == RuleAction.RequireApproval),
            RequiresUnknown = RequiresUnknown || (acts && needsUnknown),
            MayStop = MayStop || stops,
            MayLog = MayLog || !acts,
            MayRedact = MayRedact || redacts,
            RedactsPii = RedactsPii || (redacts && rule.Redactor!.HasPii),
            RedactsPatterns = RedactsPatterns || (redacts && rule.Redactor!.HasPatterns),
            NeedsWholeText = NeedsWholeText || (redacts && (!chance.OnlyScans || rule.Judge is not null)),
            IsSurelyDenied = IsSurelyDenied || (stops && chance.IsCertain && rule is { Action: RuleAction.Deny, Judge: null }),
        };
    }

    /// <summary>How a rule that may match stands. <c>IsNotNow</c> marks one that only the time keeps from matching.</summary>
    private readonly record struct Chance(bool IsCertain, bool IsNotNow, bool ReadsUnknown, bool OnlyScans, bool RedactsUnknown);

    private sealed class Foresight(Call call, IReadOnlyCollection<string>? unknown)
    {
        /// <summary>Never used, since a clause that counts is not evaluated.</summary>
        private static readonly RateCounters NoCounters = new(TimeProvider.System);

        /// <summary>Most forecasts have no clause to evaluate.</summary>
        private CallFrame Frame => field ??= new(call, call.Context?.Timestamp ?? TimeProvider.System.GetUtcNow(), NoCounters);

        private Func<string?, bool> UnknownTest => field ??= IsUnknown;

        /// <summary>Null if the rule cannot match.</summary>
        public Chance? Of(RuleSet set, Rule rule)
        {
            var redactsUnknown = rule.Redactor is { } redactor && IsUnknown(redactor.Target.Field);
            var chance = new Chance(IsCertain: true, IsNotNow: false, ReadsUnknown: false, OnlyScans: true, redactsUnknown);
            foreach (var clause in rule.Condition?.Clauses ?? [])
            {
                var (reads, onlyScans) = clause.Use(UnknownTest);
                if (reads || clause.Counts || clause.ReadsMarks)
                {
                    chance = chance with
                    {
                        IsCertain = false,
                        ReadsUnknown = chance.ReadsUnknown || reads,
                        OnlyScans = chance.OnlyScans && onlyScans,
                    };
                    continue;
                }

                Frame.Enter(set);
                var value = clause.Program.Evaluate(Frame);
                var isFalse = value.IsMissingKey || value is { Kind: ValueKind.Bool, AsBool: false };
                if (isFalse && !clause.ReadsTime)
                {
                    return null;
                }

                chance = chance with { IsCertain = chance.IsCertain && !clause.ReadsTime && !value.IsError, IsNotNow = chance.IsNotNow || isFalse };
            }

            return chance;
        }

        /// <summary>Null stands for every param.</summary>
        private bool IsUnknown(string? field) =>
            field is null || (unknown?.Contains(field) ?? !call.HasParam(field));
    }
}
