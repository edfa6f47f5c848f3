using Rein.Common.Pods;

namespace Rein.Sidecar.ControlPlane;

/// <summary>The part of a sidecar's options that its clients of the operator need.</summary>
/// <param name="Operator">Where the operator is.</param>
/// <param name="SpoolBytes">How much memory records may take while the ledger is out of reach.</param>
/// <param name="WatchPodLifecycle">Asks the operator to say when the pod's own containers are done.</param>
/// <param name="CaptureFault">What the test of capture found at the start.</param>
internal sealed record ControlPlaneOptions(OperatorEndpoint Operator, int SpoolBytes, bool WatchPodLifecycle, CaptureFault? CaptureFault);
