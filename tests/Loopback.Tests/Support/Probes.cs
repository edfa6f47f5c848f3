using System.Collections.Concurrent;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Rein.Cli.Standalone;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Limits;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Outside;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Loopback.Tests.Support;

/// <summary>Stands in for a sidecar's meter, approver and loop detector, and for the clock behind its keep-alives.</summary>
internal sealed class Probes
{
    private readonly Channel<(HeldCall, TaskCompletionSource<Refusal?>)> _held =
        Channel.CreateUnbounded<(HeldCall, TaskCompletionSource<Refusal?>)>();

    public FakeTimeProvider Clock { get; } = new();

    /// <summary>Each call that reached the meter, and every usage that it was settled with.</summary>
    public ConcurrentQueue<(ModelCall Call, ConcurrentQueue<Usage> Settled)> Metered { get; } = [];

    /// <summary>Set to have the meter refuse every call.</summary>
    public Refusal? Limit { get; set; }

    public ConcurrentQueue<string> ToolCalls { get; } = [];

    public int HeldCount => _held.Reader.Count;

    public MeshOptions Install(MeshOptions options) => options with
    {
        ConfigureSidecar = services => services
            .AddSingleton<Meter>(provider => ActivatorUtilities.CreateInstance<Metering>(provider, this))
            .AddSingleton<Approvals>(new Approving(this))
            .AddSingleton<LoopDetector>(provider => ActivatorUtilities.CreateInstance<Watching>(provider, this))
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<CallServices>(provider, Clock)),
    };

    /// <summary>Waits for a call to be held. Completing the source with null approves it.</summary>
    public Task<(HeldCall Call, TaskCompletionSource<Refusal?> Decision)> NextHeldAsync() => _held.Reader.ReadAsync().AsTask().InTime();

    private sealed class Metering(Probes probes, Budgets budgets) : Meter(budgets)
    {
        public override ValueTask<Verdict> AdmitAsync(Inspection inspection, ModelCall call, CancellationToken cancellationToken)
        {
            var settled = new ConcurrentQueue<Usage>();
            probes.Metered.Enqueue((call, settled));
            var ticket = new Ticket(usage =>
            {
                inspection.NoteSpending(usage, costUsd: null);
                settled.Enqueue(usage);
            });
            return ValueTask.FromResult<Verdict>(probes.Limit is { } refusal ? refusal : ticket);
        }
    }

    private sealed class Approving(Probes probes) : Approvals
    {
        public override async ValueTask<Refusal?> AwaitAsync(HeldCall call, CancellationToken cancellationToken)
        {
            var decision = new TaskCompletionSource<Refusal?>(TaskCreationOptions.RunContinuationsAsynchronously);
            probes._held.Writer.TryWrite((call, decision));
            return await decision.Task.WaitAsync(cancellationToken);
        }
    }

    private sealed class Watching(Probes probes, ILedger ledger, TimeProvider time) : LoopDetector(ledger, time)
    {
        public override Refusal? Judge(Inspection inspection, ToolCall call)
        {
            probes.ToolCalls.Enqueue($"{call.Name} {Encoding.UTF8.GetString(call.Arguments.Span)}");
            return null;
        }
    }
}

/// <summary>A shared mesh with <see cref="Support.Probes"/> in its sidecar.</summary>
public abstract class ProbedMesh(string manifests) : SharedMesh(manifests)
{
    internal Probes Probes { get; } = new();

    internal override MeshOptions Configure(MeshOptions options) => Probes.Install(options);
}
