using System.Diagnostics;

namespace Rein.Sidecar.Core.Calls;

internal static class TraceIds
{
    /// <summary>For a call whose client sent no W3C trace context.</summary>
    public static string New() => ActivityTraceId.CreateRandom().ToHexString();
}
