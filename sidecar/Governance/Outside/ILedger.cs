using Rein.Protos;

namespace Rein.Sidecar.Governance.Outside;

/// <summary>The books that all of an agent's pods share. Every failure, and cancellation too, is an <see cref="Grpc.Core.RpcException"/>.</summary>
internal interface ILedger
{
    Task<LeaseResponse> RenewAsync(LeaseRequest request, CancellationToken cancellationToken);

    Task<RateResponse> TakeRateAsync(RateRequest request, CancellationToken cancellationToken);

    Task<RunMarks> MarkAsync(MarkRequest request, CancellationToken cancellationToken);

    Task ReportLoopAsync(LoopReport report);
}
