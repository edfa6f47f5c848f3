using Rein.Policy;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>The models that a <c>judge</c> rule can ask.</summary>
internal interface IJudges
{
    /// <param name="about">The call that the question is about.</param>
    /// <param name="judge">The model and the question.</param>
    /// <param name="subject">The call, as JSON, so that nothing in it can pass for part of the question.</param>
    /// <param name="cancellationToken">Ends with the call.</param>
    ValueTask<Answer> AskAsync(Inspection about, Judge judge, string subject, CancellationToken cancellationToken);
}
