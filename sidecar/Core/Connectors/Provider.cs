using Rein.Common.Connectors;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Connectors;

/// <summary>Where a model provider has its APIs, and the models that it serves.</summary>
/// <param name="OpenAIRoot">The path before <c>/chat/completions</c>. Null if it has no such API.</param>
/// <param name="AnthropicRoot">The path before <c>/messages</c>. Null if it has no such API.</param>
/// <param name="Models">Globs.</param>
internal sealed record Provider(string? OpenAIRoot, string? AnthropicRoot, params string[] Models)
{
    /// <summary>In the order that <c>auto</c> tries them. OpenRouter's models are named <c>vendor/model</c>.</summary>
    public static OrderedDictionary<string, Provider> BuiltIn { get; } = new()
    {
        ["openrouter"] = new("/api/v1", "/api/v1", "*/*"),
        ["openai"] = new("/v1", null, "gpt-*", "chatgpt-*", "o1*", "o3*", "o4*", "codex-*", "text-embedding-*", "ft:gpt-*"),
        ["anthropic"] = new("/v1", "/v1", "claude-*"),
        ["google"] = new("/v1beta/openai", null, "gemini-*", "gemma-*"),
        ["mistral"] = new("/v1", null, "mistral-*", "open-m*", "ministral-*", "magistral-*", "codestral-*", "devstral-*", "pixtral-*"),
        ["deepseek"] = new("/v1", "/anthropic/v1", "deepseek-*"),
        ["moonshot"] = new("/v1", "/anthropic/v1", "moonshot-*", "kimi-*"),
        ["zhipu"] = new("/api/paas/v4", "/api/anthropic/v1", "glm-*"),
        ["minimax"] = new("/v1", "/anthropic/v1", "minimax-*", "abab*"),
        ["baichuan"] = new("/v1", null, "baichuan*"),
        ["xai"] = new("/v1", "/v1", "grok-*"),
    };

    /// <summary>A custom connector's URL may end in its version, as an SDK's base URL does, or stop before it.</summary>
    public static Provider? Of(Connector connector, string pathPrefix, string? service)
    {
        var isRoot = pathPrefix.EndsWith("/v1", StringComparison.Ordinal) || pathPrefix.Contains("/deployments/", StringComparison.Ordinal);
        var root = (pathPrefix, service) switch
        {
            ("", "groq" or ModelHosts.Azure) when connector.Protocol == ConnectorProtocol.OpenAi => "/openai/v1",
            _ => isRoot ? pathPrefix : $"{pathPrefix}/v1",
        };
        return connector.Protocol switch
        {
            ConnectorProtocol.OpenAi or ConnectorProtocol.Ollama => new(root, null, [.. connector.Models]),
            ConnectorProtocol.Anthropic => new(null, root, [.. connector.Models]),
            ConnectorProtocol.Gemini => new(null, null, [.. connector.Models]),
            ConnectorProtocol.Bedrock => new($"{pathPrefix}/openai/v1", null, [.. connector.Models]),
            ConnectorProtocol.Cohere => new($"{pathPrefix}/compatibility/v1", null, [.. connector.Models]),
            _ => null,
        };
    }

    public bool Serves(string model) => Models.Any(pattern => ModelPattern.Matches(pattern, model));

    /// <summary>This provider's path for what OpenAI or Anthropic has under <c>/v1</c>. Null if it has none.</summary>
    public string? PathFor(string endpoint) =>
        (endpoint.StartsWith("/messages", StringComparison.Ordinal) ? AnthropicRoot : OpenAIRoot) is { } root ? root + endpoint : null;
}
