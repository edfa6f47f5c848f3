using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Governance.Judging;

/// <summary>A call as the <see cref="JudgingSequence"/> takes it. Each way in says how its calls are read, and never in what order.</summary>
internal interface IJudgedCall
{
    Inspection Inspection { get; }

    /// <summary>Where it is going. Null for a stdio server that stands for no connector.</summary>
    Attempt? Attempt { get; }

    /// <summary>Set for a call that has a connection of its own, which a block cuts.</summary>
    Flow? Flow => null;

    /// <summary>False for a message that starts nothing, such as one that cancels a turn. It is asked only if a limit would refuse it.</summary>
    bool IsLimited() => true;

    /// <summary>Puts it before the rules as an <c>http.request</c>.</summary>
    ValueTask<Refusal?> JudgeRequestAsync(CancellationToken cancellationToken) => default;

    /// <summary>Decodes it, and judges its action, its model and its operations.</summary>
    ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken);

    /// <summary>Asks the meter, if it runs a model.</summary>
    ValueTask<Refusal?> ReserveAsync(CancellationToken cancellationToken) => default;
}
