using System.Security.Cryptography;
using System.Text.Json;
using Grpc.Core;
using Rein.Common.Approvals;
using Rein.Policy.Auditing;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Asks a person, by way of the operator. Only a token that the operator signed for the call lets it go on.</summary>
internal sealed class OperatorApprovals(ControlPlaneOptions options, TimeProvider time) : Approvals
{
    private const int MaxParamsLength = 32 * 1024;

    /// <summary>How long the operator may take to open an Approval, or to report that one has expired.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan BlockOnItsWay = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(500);

    private static readonly JsonDocumentOptions Deep = new() { MaxDepth = JsonBody.MaxDepth + 2 };

    public override async ValueTask<Refusal?> AwaitAsync(HeldCall held, CancellationToken cancellationToken)
    {
        var (inspection, call) = (held.Inspection, Describe(held));
        var outcome = await HoldAsync(inspection, call, cancellationToken);
        inspection.NoteApproval(outcome.Approval.Length > 0 ? outcome.Approval : null);
        inspection.NoteApprover(outcome.Approver.Length > 0 ? outcome.Approver : null);
        if (outcome.Blocked)
        {
            // The block cuts this wait, and the agent is then told that it is blocked, as for any other call.
            await Task.Delay(BlockOnItsWay, cancellationToken);
        }

        return outcome.StateCase switch
        {
            HoldUpdate.StateOneofCase.Token => await CheckAsync(inspection, call, outcome.Token),
            HoldUpdate.StateOneofCase.Expired => Refuse(call, Reasons.ApprovalExpired, outcome.Expired),
            _ => Refuse(call, Reasons.ApprovalDenied, outcome.Denied),
        };
    }

    /// <summary>The params leave the pod, so keys and passwords are taken out even where no rule redacts them.</summary>
    private static HoldRequest Describe(HeldCall held)
    {
        using var parameters = JsonDocument.Parse(held.Params, Deep);
        return new HoldRequest
        {
            Agent = held.Inspection.Agent.Name,
            Connector = held.Inspection.Connector,
            Operation = Recordable.Name(held.Operation),
            Params = ParamsSummary.Of(parameters.RootElement, MaxParamsLength),
            Policy = held.Policy,
            Rule = held.Rule,
            Message = held.Message,
            Digest = held.Digest,
            PolicyVersion = held.Inspection.Rules.Version,
            Nonce = RandomNumberGenerator.GetHexString(32, lowercase: true),
        };
    }

    private static Refusal Refuse(HoldRequest call, string reason, string why) =>
        new(reason, $"Rule '{call.Rule}' of Policy '{call.Policy}' requires approval. {why}", call.Policy) { Rule = call.Rule };

    /// <summary>The Approval outlives the operator's process, so a broken stream is resumed for as long as it is pending.</summary>
    private async Task<HoldUpdate> HoldAsync(Inspection inspection, HoldRequest call, CancellationToken cancellationToken)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellationToken);
        while (!over.IsCancellationRequested)
        {
            try
            {
                using var channel = options.Operator.Connect();
                var headers = new Metadata { { "authorization", $"Bearer {options.Operator.ReadToken()}" } };
                using var stream = new HeldCalls.HeldCallsClient(channel).Hold(call, headers, cancellationToken: over.Token);
                await foreach (var update in stream.ResponseStream.ReadAllAsync(over.Token))
                {
                    if (update.PendingUntil is not { } expiry)
                    {
                        return update;
                    }

                    call.Approval = update.Approval;
                    inspection.NoteApproval(update.Approval);
                    var remaining = expiry.ToDateTimeOffset() - time.GetUtcNow();
                    deadline.CancelAfter(remaining > TimeSpan.Zero ? remaining + Patience : Patience);
                }
            }
            catch (Exception error) when (error is RpcException or IOException or OperationCanceledException)
            {
                // The xDS client reports an operator that is out of reach.
            }

            await Task.Delay(Retry, time, over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        cancellationToken.ThrowIfCancellationRequested();
        return call.Approval.Length > 0
            ? new HoldUpdate { Approval = call.Approval, Expired = $"Approval '{call.Approval}' expired while the operator was out of reach." }
            : new HoldUpdate { Denied = "The operator is out of reach, so nobody can be asked." };
    }

    /// <summary>Minutes may have passed, so this goes by the agent's config of now and not by the one that the call began under.</summary>
    private async Task<Refusal?> CheckAsync(Inspection inspection, HoldRequest call, string token)
    {
        var snapshot = inspection.Agent.Snapshot;
        if ((snapshot.Switches?.Everything ?? snapshot.Config.Refusal ?? snapshot.Stale) is { } halt)
        {
            return halt;
        }

        if (snapshot.Config.Rules.Version != call.PolicyVersion)
        {
            return Refuse(call, Reasons.ApprovalDenied, "The rules changed while the call was held. Send it again.");
        }

        var key = snapshot.Config.ApprovalKey;
        var verified = key.Length > 0 ? await ApprovalToken.VerifyAsync(token, call, key, time.GetUtcNow()) : null;
        inspection.NoteApprover(verified?.Approver);
        return verified is null ? Refuse(call, Reasons.ApprovalDenied, "The operator's token is not valid for this call, or has expired.") : null;
    }
}
