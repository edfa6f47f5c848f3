using Grpc.Core;
using Grpc.Net.Client;
using Rein.Protos;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Calls the ledger, on a connection apart from the xDS stream's so that no backlog of records can delay a block.</summary>
internal sealed class LedgerClient(ControlPlaneOptions options) : ILedger, IDisposable
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(10);

    private readonly Lazy<GrpcChannel> _channel = new(() => options.Operator.Connect());

    private Protos.Ledger.LedgerClient Client => field ??= new(_channel.Value);

    public async Task AppendAsync(RecordBatch batch, CancellationToken cancellationToken) =>
        await Client.AppendAsync(batch, Call(cancellationToken));

    public async Task<LeaseResponse> RenewAsync(LeaseRequest request, CancellationToken cancellationToken) =>
        await Client.RenewAsync(request, Call(cancellationToken));

    public async Task<RateResponse> TakeRateAsync(RateRequest request, CancellationToken cancellationToken) =>
        await Client.TakeRateAsync(request, Call(cancellationToken));

    public async Task<RunMarks> MarkAsync(MarkRequest request, CancellationToken cancellationToken) =>
        await Client.MarkAsync(request, Call(cancellationToken));

    public async Task ReportLoopAsync(LoopReport report) => await Client.ReportLoopAsync(report, Call(CancellationToken.None));

    public void Dispose()
    {
        if (_channel.IsValueCreated)
        {
            _channel.Value.Dispose();
        }
    }

    private CallOptions Call(CancellationToken cancellationToken)
    {
        try
        {
            var headers = new Metadata { { "authorization", $"Bearer {options.Operator.ReadToken()}" } };
            return new CallOptions(headers, DateTime.UtcNow + CallTimeout, cancellationToken);
        }
        catch (IOException error)
        {
            throw new RpcException(new Status(StatusCode.Unauthenticated, error.Message));
        }
    }
}
