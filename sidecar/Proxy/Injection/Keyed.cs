using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Proxy.Injection;

/// <summary>A request may be sent, with this key. It is null where no Credential applies.</summary>
internal sealed record Keyed(InjectedKey? Key) : Verdict
{
    public static Keyed None { get; } = new(Key: null);
}
