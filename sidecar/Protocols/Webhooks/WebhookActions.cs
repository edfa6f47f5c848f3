using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Webhooks;

/// <summary>The one thing that can be done at an incoming webhook.</summary>
internal static class WebhookActions
{
    public static Service Api { get; } = new(new ActionTable("webhook", "* /{_*} send")) { TakesForms = true };

    public static ProtocolCall? Recognize(Exchange exchange, CallServices services) =>
        WebhookPaths.PublicPrefixOf(exchange.Flow.Attempt) is null ? null : new ServiceCall(exchange, Api, services);
}
