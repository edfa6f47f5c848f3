using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Governance.Rules;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>What the calls of every protocol share.</summary>
internal sealed record CallServices(
    JudgingSequence Judging,
    RuleGate Rules,
    Meter Meter,
    Jobs Jobs,
    Recorder Recorder,
    Failures Failures,
    TimeProvider Time);
