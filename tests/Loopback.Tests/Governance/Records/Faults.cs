using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Rein.Cli.Standalone;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Limits;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Outside;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Network;

namespace Rein.Loopback.Tests.Governance.Records;

/// <summary>The places where a test can make the sidecar throw, in the order that a request meets them.</summary>
public enum Stage
{
    Resolving,
    Approving,
    Reserving,
    Connecting,
    JudgingReply,
    Settling,
    Logging,
    None,
}

/// <summary>Makes one stage of a sidecar throw.</summary>
internal sealed class Faults
{
    public Stage Stage { get; set; } = Stage.None;

    public Exception Error { get; set; } = new InvalidOperationException("A made-up fault.");

    /// <summary>Whether a request has met the fault.</summary>
    public bool HasStruck { get; set; }

    public MeshOptions Install(MeshOptions options) => options with
    {
        Network = new Network(this, options.Network),
        Record = record =>
        {
            options.Record(record);
            Strike(Stage.Logging);
        },
        ConfigureLogging = _ => { },
        ConfigureSidecar = services => services
            .AddSingleton<Meter>(provider => ActivatorUtilities.CreateInstance<Metering>(provider, this))
            .AddSingleton<Approvals>(new Approving(this))
            .AddSingleton<LoopDetector>(provider => ActivatorUtilities.CreateInstance<Watching>(provider, this)),
    };

    private void Strike(Stage here)
    {
        if (Stage == here)
        {
            HasStruck = true;
            throw Error;
        }
    }

    private sealed class Network(Faults faults, UpstreamNetwork inner) : UpstreamNetwork
    {
        public override Task<IPAddress[]> LookUpAsync(string host)
        {
            faults.Strike(Stage.Resolving);
            return inner.LookUpAsync(host);
        }

        protected override ValueTask<Socket> ConnectAsync(IPEndPoint endpoint, TimeSpan timeout, CancellationToken cancellationToken)
        {
            faults.Strike(Stage.Connecting);
            return inner.ConnectAsync([endpoint.Address], endpoint.Port, cancellationToken);
        }
    }

    private sealed class Metering(Faults faults, Budgets budgets) : Meter(budgets)
    {
        public override ValueTask<Verdict> AdmitAsync(Inspection inspection, ModelCall call, CancellationToken cancellationToken)
        {
            faults.Strike(Stage.Reserving);
            return ValueTask.FromResult<Verdict>(new Ticket(_ => faults.Strike(Stage.Settling)));
        }
    }

    private sealed class Approving(Faults faults) : Approvals
    {
        public override ValueTask<Refusal?> AwaitAsync(HeldCall call, CancellationToken cancellationToken)
        {
            faults.Strike(Stage.Approving);
            return default;
        }
    }

    private sealed class Watching(Faults faults, ILedger ledger, TimeProvider time) : LoopDetector(ledger, time)
    {
        public override Refusal? Judge(Inspection inspection, ToolCall call)
        {
            faults.Strike(Stage.JudgingReply);
            return null;
        }
    }
}
