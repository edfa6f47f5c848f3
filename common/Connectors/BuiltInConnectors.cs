using System.Collections.Frozen;
using Rein.Common.Hosts;
using Rein.Protos;

namespace Rein.Common.Connectors;

/// <summary>The table of built-in connectors.</summary>
public static class BuiltInConnectors
{
    public static IReadOnlyList<BuiltInConnector> All { get; } =
    [
        new("openai", ConnectorProtocol.OpenAi, "OPENAI_API_KEY", ["api.openai.com"]) { OtherKeyVariables = ["CODEX_API_KEY"] },
        new("anthropic", ConnectorProtocol.Anthropic, "ANTHROPIC_API_KEY", ["api.anthropic.com"])
        {
            RivalKeyVariables = ["ANTHROPIC_AUTH_TOKEN", "CLAUDE_CODE_OAUTH_TOKEN"],
        },
        new("google", ConnectorProtocol.Gemini, "GEMINI_API_KEY", ["generativelanguage.googleapis.com"]) { RivalKeyVariables = ["GOOGLE_API_KEY"] },
        new("mistral", ConnectorProtocol.OpenAi, "MISTRAL_API_KEY", ["api.mistral.ai"]),
        new("deepseek", ConnectorProtocol.OpenAi, "DEEPSEEK_API_KEY", ["api.deepseek.com"]),
        new("moonshot", ConnectorProtocol.OpenAi, "MOONSHOT_API_KEY", ["api.moonshot.ai", "api.moonshot.cn"]),
        new("zhipu", ConnectorProtocol.OpenAi, "ZHIPUAI_API_KEY", ["open.bigmodel.cn", "api.z.ai"]),
        new("minimax", ConnectorProtocol.OpenAi, "MINIMAX_API_KEY", ["api.minimax.io", "api.minimaxi.com", "api.minimax.chat"]),
        new("baichuan", ConnectorProtocol.OpenAi, "BAICHUAN_API_KEY", ["api.baichuan-ai.com"]),
        new("xai", ConnectorProtocol.OpenAi, "XAI_API_KEY", ["api.x.ai"]),
        new("openrouter", ConnectorProtocol.OpenAi, "OPENROUTER_API_KEY", ["openrouter.ai"]),
        new("github", ConnectorProtocol.Http, "GITHUB_TOKEN", ["api.github.com", "github.com", "uploads.github.com"])
        {
            RivalKeyVariables = ["GH_TOKEN"],
        },
        new("stripe", ConnectorProtocol.Http, "STRIPE_API_KEY", ["api.stripe.com", "files.stripe.com"]),
        new("slack", ConnectorProtocol.Http, "SLACK_BOT_TOKEN", ["slack.com", "www.slack.com", "api.slack.com"]),
    ];

    private static readonly FrozenDictionary<string, BuiltInConnector> ByName = All.ToFrozenDictionary(connector => connector.Name);

    private static readonly FrozenDictionary<string, BuiltInConnector> ByHost = All
        .SelectMany(connector => connector.Hosts, (connector, host) => KeyValuePair.Create(host, connector))
        .ToFrozenDictionary();

    public static BuiltInConnector? Named(string name) => ByName.GetValueOrDefault(name);

    public static BuiltInConnector? Serving(HostName host) => ByHost.GetValueOrDefault(host.Text);
}
