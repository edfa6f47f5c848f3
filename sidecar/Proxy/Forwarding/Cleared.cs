using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>A request that has passed every stage, with what they gave it. The forwarder takes nothing else.</summary>
/// <param name="Exchange">The request.</param>
/// <param name="Protocol">What reads its reply.</param>
/// <param name="Permit">The verdict of the judging sequence.</param>
/// <param name="Key">The key to inject, if a Credential applies.</param>
/// <param name="Delay">How long the stages took.</param>
internal sealed record Cleared(Exchange Exchange, ProtocolCall Protocol, Permit Permit, InjectedKey? Key, TimeSpan Delay);

/// <summary>What came of sending a request.</summary>
/// <param name="Refusal">Null if the upstream's response was relayed, or the client left.</param>
/// <param name="MayHaveRun">False if the request could not be sent, or the upstream answered with an error.</param>
/// <param name="IsPassedOver">Set if that error was kept from the client, because there is a fallback.</param>
internal readonly record struct Sent(Refusal? Refusal, bool MayHaveRun, bool IsPassedOver = false);
