using Microsoft.Extensions.Logging;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Governance.Records;

/// <summary>Turns an exception into the refusal of the call that it ended, and logs one that is a fault of ours.</summary>
internal sealed partial class Failures(ILogger<Failures> logger)
{
    public Refusal Refuse(Exception error)
    {
        var refusal = Refusal.Of(error);
        if (refusal.Reason == Reasons.InternalError)
        {
            // Not its message, which could quote a body or a key.
            var cause = StageFaultException.CauseOf(error);
            LogFailed(cause.GetType().Name, cause.StackTrace);
        }

        return refusal;
    }

    [LoggerMessage(LogLevel.Error, "A call was refused because of a fault in the sidecar: {Type} {StackTrace}")]
    private partial void LogFailed(string type, string? stackTrace);
}
