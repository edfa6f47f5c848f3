using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>One attempt at a model call that a Policy sends elsewhere, or may send again.</summary>
/// <param name="Number">From 1.</param>
/// <param name="RequestedModel">As the client named it.</param>
/// <param name="Model">What the request now names.</param>
/// <param name="HasNext">Whether there is a fallback left, so that a failure is not for the client to see.</param>
/// <param name="Refusal">Set if the request could not be made out for its connector.</param>
internal sealed record Leg(int Number, string RequestedModel, string Model, bool HasNext, Refusal? Refusal);

/// <summary>The attempts at one request. Each is an exchange of its own, which goes through every stage and leaves its own record.</summary>
internal interface IItinerary
{
    /// <summary>Rewrites the request for the next attempt. There is one at first, and after each whose leg says so.</summary>
    Exchange OpenNext();
}
