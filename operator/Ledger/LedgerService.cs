using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Common.Runs;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Xds;
using Rein.Protos;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Ledger;

/// <summary>The ledger as sidecars reach it. Limits come from the operator's own catalog, never from what a sidecar says.</summary>
internal sealed partial class LedgerService(
    SidecarCallers callers,
    Distributor distributor,
    AuditTrail trail,
    BudgetBook budgets,
    RateBook rates,
    MarkBook marks,
    IAgentBlocker blocker,
    TimeProvider time,
    ILogger<LedgerService> logger) : Protos.Ledger.LedgerBase
{
    private const int MaxIdLength = 64;
    private const int MaxMarks = 1000;
    private const long MaxAmount = long.MaxValue / 8;

    private string? _lastFailure;

    public override async Task<Empty> Append(RecordBatch request, ServerCallContext context)
    {
        var sidecar = await callers.IdentifyAsync(context);
        var now = time.GetUtcNow();
        var records = request.Records.Select(json => AuditRecord.FromSidecar(json.Span, sidecar, now)).ToList();
        await UseStoreAsync(trail.AppendAsync(Own(sidecar, request.SpoolId), request.First, records, context.CancellationToken));
        return new Empty();
    }

    public override async Task<LeaseResponse> Renew(LeaseRequest request, ServerCallContext context)
    {
        var (sidecar, agent, catalog) = await IdentifyAsync(request.Agent, context);
        if (request.Kept < request.Spent
            || new[] { request.Spent, request.Kept, request.Need, request.Spare }.Any(amount => amount is < 0 or > MaxAmount))
        {
            throw Refuse(StatusCode.InvalidArgument, "The lease's amounts are out of range.");
        }

        var budget = AgentBudget.Of(catalog, agent).FirstOrDefault(each => Is(each.Policy, request.Policy) && each.Spec.Name == request.Budget);
        budget = budget is null ? null : budget with { Run = Valid(request.Run) };
        var renewing = budgets.RenewAsync(Own(sidecar, request.LeaseId), budget, request, context.CancellationToken);
        await UseStoreAsync(renewing);
        return await renewing;
    }

    public override async Task<RateResponse> TakeRate(RateRequest request, ServerCallContext context)
    {
        var (_, agent, catalog) = await IdentifyAsync(request.Agent, context);
        var taking = rates.TakeAsync(catalog, agent, request.Connector, Valid(request.Run), context.CancellationToken);
        await UseStoreAsync(taking);
        return await taking;
    }

    public override async Task<RunMarks> Mark(MarkRequest request, ServerCallContext context)
    {
        var (_, agent, _) = await IdentifyAsync(request.Agent, context);
        if (request.Marks.Count > MaxMarks || !request.Marks.All(mark => RunNames.IsValid(mark.TrimEnd('?'))))
        {
            throw Refuse(StatusCode.InvalidArgument, "The marks are malformed.");
        }

        var adding = marks.AddAsync(agent, Valid(request.Run), request.Marks, context.CancellationToken);
        await UseStoreAsync(adding);
        return new RunMarks { Marks = { await adding } };
    }

    public override async Task<Empty> ReportLoop(LoopReport request, ServerCallContext context)
    {
        var (_, key, catalog) = await IdentifyAsync(request.Agent, context);
        var policy = catalog.ValidPoliciesOf(key).FirstOrDefault(each => Is(each, request.Policy));
        if (policy?.Spec is { Mode: PolicyMode.Enforce, Limits: { BlockOnLoop: true } limits }
            && catalog.FindAgent(key) is { Spec.Blocked: false } agent)
        {
            var tool = string.Concat(request.Tool.Where(character => !char.IsControl(character)).Take(MaxIdLength));
            var reason = $"It called '{tool}' more than {limits.IdenticalToolCalls} times with the same arguments "
                + $"({policy.Kind} '{policy.Meta.Name}').";
            await blocker.BlockForLoopAsync(agent, reason, context.CancellationToken);
        }

        return new Empty();
    }

    private static bool Is(Resource<PolicySpec> policy, PolicyRef? named) =>
        policy.Meta.Name == named?.Name && policy.Kind.Namespaced != named.ClusterScoped;

    /// <summary>No sidecar can name another's spool or lease.</summary>
    private static string Own(SidecarIdentity sidecar, string id) =>
        id.Length <= MaxIdLength && ResourceNames.IsValid(id)
            ? $"{sidecar.PodUid}/{id}"
            : throw Refuse(StatusCode.InvalidArgument, "The id is malformed.");

    private static string Valid(string run) =>
        run is "" || RunNames.IsValid(run) ? run : throw Refuse(StatusCode.InvalidArgument, "The run's ID is malformed.");

    private static RpcException Refuse(StatusCode code, string message) => new(new GrpcStatus(code, message));

    private async Task<(SidecarIdentity, ObjectKey, Catalog)> IdentifyAsync(string agent, ServerCallContext context)
    {
        var sidecar = await callers.IdentifyAsync(context);
        if (agent != (sidecar.Agent ?? agent))
        {
            throw Refuse(StatusCode.PermissionDenied, $"This pod is agent '{sidecar.Agent}'.");
        }

        // A catalog that is still being read would have no limits in it.
        await distributor.Synced.WaitAsync(context.CancellationToken);
        return (sidecar, new ObjectKey(sidecar.Namespace, agent), distributor.Catalog);
    }

    private async Task UseStoreAsync(Task use)
    {
        try
        {
            await use;
            _lastFailure = null;
        }
        catch (Exception error) when (ILedgerStore.IsFailure(error))
        {
            if (Interlocked.Exchange(ref _lastFailure, error.Message) != error.Message)
            {
                LogFailed(error.Message);
            }

            throw Refuse(StatusCode.Unavailable, "The ledger's store has failed. The operator's log says why.");
        }
    }

    [LoggerMessage(LogLevel.Error, "The ledger's store has failed: {Reason}")]
    private partial void LogFailed(string reason);
}
