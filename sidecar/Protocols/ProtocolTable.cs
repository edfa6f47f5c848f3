using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Protocols.A2A;
using Rein.Sidecar.Protocols.Anthropic;
using Rein.Sidecar.Protocols.Bedrock;
using Rein.Sidecar.Protocols.Cohere;
using Rein.Sidecar.Protocols.Gemini;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;
using Rein.Sidecar.Protocols.Mcp;
using Rein.Sidecar.Protocols.Ollama;
using Rein.Sidecar.Protocols.OpenAI;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;
using Rein.Sidecar.Protocols.Slack;
using Rein.Sidecar.Protocols.Stripe;
using Rein.Sidecar.Protocols.Webhooks;

namespace Rein.Sidecar.Protocols;

/// <summary>Every wire format and service that the sidecar reads. Each has a folder beside this file, and a line in it.</summary>
internal sealed class ProtocolTable(CallServices services)
{
    /// <summary>Each goes by the connector, method and path alone. The first to take a request has it.</summary>
    private readonly Func<Exchange, CallServices, ProtocolCall?>[] _recognizers =
    [
        ModelApis.Recognize,
        new McpServices(services).Recognize,
        A2ACall.Recognize,
        GitHubCalls.Recognize,
        ServiceCall.At("stripe", StripeActions.Api),
        ServiceCall.At("slack", SlackActions.Api),
        WebhookActions.Recognize,
    ];

    public static ModelApis ModelApis { get; } = new(
    [
        new OpenAIApi(),
        new AnthropicApi(),
        new GeminiApi(),
        new BedrockApi(MessagesFormat.Instance, ChatFormat.Chat),
        new CohereApi(ChatFormat.Chat),
        new OllamaApi(ChatFormat.Chat),
    ]);

    /// <summary>For a request that is refused before it is recognised. Null for Rein's own shape.</summary>
    public static ErrorShape? ErrorsOf(ConnectorProtocol? protocol) => protocol switch
    {
        null => null,
        ConnectorProtocol.Mcp or ConnectorProtocol.A2A => RpcErrors.Of,
        _ => ModelApis.Speaking(protocol.Value)?.Format.Errors,
    };

    /// <summary>Null unless a Policy routes this request. No body is read for an agent that may not call the connector which it named.</summary>
    public ValueTask<IItinerary?> PlanAsync(Exchange exchange) =>
        exchange.Inspection.Config.Models.Routes && exchange.Flow.Snapshot.Judge(exchange.Flow.Attempt) is Permit
            ? Recognize(exchange).PlanAsync()
            : default;

    public ProtocolCall Recognize(Exchange exchange)
    {
        foreach (var recognize in _recognizers)
        {
            if (recognize(exchange, services) is { } call)
            {
                return call;
            }
        }

        return new PlainCall(exchange);
    }
}
