using Rein.Policy;
using Rein.Policy.Scanning;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>
/// One call as rules see it: a request with its reply, a WebSocket turn, or a stdio tool call. Who calls, and under which config, is fixed.
/// A stage can only note what it has found: for the record, or so that later rules need not find it again. No note is a verdict.
/// </summary>
/// <param name="agent">Who is calling.</param>
/// <param name="config">What governs the call from start to end.</param>
/// <param name="connector">The connector's name, else the host.</param>
internal sealed class Inspection(GovernedAgent agent, CompiledConfig config, string connector)
{
    private const int MaxMatches = 32;

    private List<RuleMatch>? _matches;
    private CallContext? _request;
    private CallContext? _response;

    public GovernedAgent Agent => agent;

    public CompiledConfig Config => config;

    public AgentRules Rules => config.Rules;

    /// <summary>Whether each tool call must be read whole, even if no rule asks.</summary>
    public bool WatchesToolCalls => config.WatchesToolCalls || agent.Observer is not null;

    public string Connector => connector;

    /// <summary>The request that carries the call. Null over stdio.</summary>
    public ICarrier? Carrier { get; init; }

    public Run Run { get => field ?? Carrier?.Run ?? agent.OwnRun; init; }

    /// <summary>What the connector speaks, as rules read it.</summary>
    public string Protocol { get => field ?? Carrier?.Connector?.Protocol.ToString().ToLowerInvariant() ?? "http"; init; }

    public Findings Findings { get; } = new();

    public string TraceId => field ??= Carrier?.TraceId ?? TraceIds.New();

    /// <summary>What the record calls it: its action, or the operation that was refused.</summary>
    public string? Operation { get; private set; }

    public ModelCall? Model { get; private set; }

    public Usage? Usage { get; private set; }

    /// <summary>Set with <see cref="Usage"/>, unless the model has no price.</summary>
    public decimal? CostUsd { get; private set; }

    /// <summary>Set if that goes by a price that is only the nearest known.</summary>
    public bool IsCostEstimated { get; private set; }

    /// <summary>How far the rules have got with the call.</summary>
    public RuleProgress Progress { get; private set; } = RuleProgress.None;

    /// <summary>The request's JSON, if a rule has scanned all of it for secrets and found none.</summary>
    public JsonBody? ScannedBody { get; private set; }

    /// <summary>The latest Approval that the call has waited for.</summary>
    public string? Approval { get; private set; }

    public string? Approver { get; private set; }

    /// <summary>Set by <c>rein explain</c>.</summary>
    public RuleTrace? DryRun { get; init; }

    /// <summary>The keys that Rein holds, and what the request needs in order to work though it looks like a secret.</summary>
    public SecretHints Secrets { get => field ?? config.Credentials.Secrets; private set; }

    /// <summary>The rules that have changed the call.</summary>
    public IReadOnlyList<Redaction>? Redactions { get; private set; }

    public IReadOnlyList<RuleMatch>? Matches => _matches;

    /// <summary>The first rule that changed or held a call which then went ahead.</summary>
    public RuleMatch? Intervention => _matches?.Find(match => match is { Enforced: true, Action: not ("log" or "mark") });

    /// <summary>With the marks that the run has at this moment.</summary>
    public CallContext ContextFor(Direction direction)
    {
        ref var context = ref direction == Direction.Request ? ref _request : ref _response;
        return context = ReferenceEquals(context?.Marks, Run.Marks) ? context! : NewContext(direction == Direction.Request ? "request" : "response");
    }

    /// <summary>What the rules may do to an operation of which no params are known yet. Null for names means that they could be any.</summary>
    public RuleForecast Forecast(string operation, Direction direction, string[]? unknown = null) =>
        Rules.Sets is [] ? default : RuleForecast.Of(Rules.Sets, new Call(operation, default, ContextFor(direction)), unknown);

    /// <summary>What the rules may do to an operation that has some of its params.</summary>
    public RuleForecast Forecast(Operation known, string[]? unknown) => Rules.Sets is []
        ? default
        : RuleForecast.Of(Rules.Sets, new Call(known.Name, Context: ContextFor(known.Direction)) { ParamList = known.ParamList }, unknown);

    public Refusal? JudgeModel(string? model) => config.Models.Judge(model, Note);

    public void NoteOperation(string name) => Operation = Recordable.Name(name);

    public void NoteModel(ModelCall call) =>
        Model = Carrier?.Connector is { Market: { } market } own && own.Name == call.Connector
            ? call with { Market = market, IsRegional = own.IsRegional }
            : call;

    public void NoteSpending(Usage usage, decimal? costUsd, bool isEstimated = false) =>
        (Usage, CostUsd, IsCostEstimated) = (usage, costUsd, isEstimated);

    public void NoteExpected(IEnumerable<string> values) => Secrets = Secrets with { Expected = [.. Secrets.Expected.Union(values)] };

    public void NoteRedaction(Redaction redaction)
    {
        if (Redactions is null || (Redactions.Count < MaxMatches && !Redactions.Contains(redaction)))
        {
            Redactions = [.. Redactions ?? [], redaction];
        }
    }

    public void NoteScanned(JsonBody? body) => ScannedBody = body;

    public void NoteProgress(RuleProgress progress) => Progress = progress;

    public void NoteApproval(string? id) => Approval = id;

    public void NoteApprover(string? user) => Approver = user;

    public void Note(RuleMatch match)
    {
        // A new list each time, because a record that has been made may still be reading the old one.
        if (_matches is null || (_matches.Count < MaxMatches && !_matches.Contains(match)))
        {
            _matches = [.. _matches ?? [], match];
        }
    }

    private CallContext NewContext(string direction) => new()
    {
        AgentId = agent.Name,
        UserId = Carrier?.User ?? "",
        Connector = connector,
        Protocol = Protocol,
        Direction = direction,
        Folders = agent.Folders,
        Marks = Run.Marks,
    };
}
