using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>Whom config is compiled for. Pods that agree on both parts get the same bytes.</summary>
/// <param name="Agent">The agent that the pod was admitted as.</param>
/// <param name="ServiceAccount">The pod's service account. Null standalone, where there is none to check.</param>
internal readonly record struct Subject(ObjectKey Agent, string? ServiceAccount = null);
