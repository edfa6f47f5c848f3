using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Operator.Kube;
using Rein.Operator.Xds;
using Rein.Protos;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Approvals;

/// <summary>Keeps a sidecar told of one held call until it is decided. Every replica runs it.</summary>
internal sealed partial class HoldService(
    ApprovalDesk desk,
    ApprovalStore store,
    Distributor distributor,
    ISidecarAuthority authority,
    IHostApplicationLifetime lifetime,
    TimeProvider time,
    ILogger<HoldService> logger) : HeldCalls.HeldCallsBase
{
    /// <summary>Expiry changes nothing in the store until the leader notes it, and there may be no leader.</summary>
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(1);

    public override async Task Hold(HoldRequest request, IServerStreamWriter<HoldUpdate> responseStream, ServerCallContext context)
    {
        var sidecar = await authority.AuthenticateAsync(AdsService.TokenOf(context) ?? "", context.CancellationToken);
        if ((sidecar.Agent ?? request.Agent) != request.Agent || !ResourceNames.IsValid(request.Agent))
        {
            throw new RpcException(new GrpcStatus(StatusCode.PermissionDenied, "A sidecar may ask only for its own agent."));
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        try
        {
            await Task.WhenAll(distributor.Synced, store.Synced).WaitAsync(over.Token);
            await ReportAsync(sidecar, request, responseStream, over.Token);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            // The sidecar calls again, perhaps on another replica.
            if (!over.IsCancellationRequested)
            {
                LogFailed(request.Agent, error.Message);
            }
        }
    }

    private async Task ReportAsync(
        SidecarIdentity sidecar, HoldRequest call, IServerStreamWriter<HoldUpdate> stream, CancellationToken cancellationToken)
    {
        HoldUpdate? sent = null;
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var changed = store.NextChange;
            if (await desk.LookAsync(sidecar, call, cancellationToken) is { } update && !update.Equals(sent))
            {
                await stream.WriteAsync(sent = update, cancellationToken);
                if (update.PendingUntil is null)
                {
                    return;
                }

                call.Approval = update.Approval;
            }

            await changed.WaitAsync(LookInterval, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Warning, "An Approval for agent {Agent} could not be written: {Reason}")]
    private partial void LogFailed(string agent, string reason);
}
