using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Further requests whose replies continue the one that the client is being sent.</summary>
internal interface IFollowUps
{
    /// <summary>Whether the reply that has just ended is to be continued.</summary>
    bool IsDue { get; }

    /// <summary>Gives the next reply, with no encoding, or the refusal that ends it all.</summary>
    ValueTask<(Stream? Body, Refusal? Refusal)> SendAsync(CancellationToken cancellationToken);
}
