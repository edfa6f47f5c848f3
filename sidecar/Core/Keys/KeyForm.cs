using Rein.Common.Connectors;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;

namespace Rein.Sidecar.Core.Keys;

/// <summary>How a key is written into a request.</summary>
internal abstract record KeyForm
{
    private static readonly Header Bearer = new("Authorization", "Bearer ");
    private static readonly Header AnthropicKey = new("x-api-key", "");
    private static readonly Header GoogleKey = new("x-goog-api-key", "");
    private static readonly Header AzureKey = new("api-key", "");
    private static readonly Basic GitHubGit = new("x-access-token");

    /// <summary>The form that a service expects. It can differ between its hosts and paths, and between a key and a token.</summary>
    public static KeyForm UsedBy(ConnectorInfo? connector, Target target, HeldValue value) => connector switch
    {
        { Name: "github" } when target.Destination.Host.Text == "github.com" => GitHubGit,
        { ServesModels: true } when IsAtVertex(connector, target) => IsGoogleApiKey(value.Text) ? GoogleKey : Bearer,
        { ServesModels: true } when IsAtAzure(connector, target, value) && IsJwt(value.Text) => Bearer,
        { Protocol: ConnectorProtocol.Anthropic } => AnthropicKey,
        { Protocol: ConnectorProtocol.Gemini } when !target.Path.Contains("/openai/", StringComparison.Ordinal) => GoogleKey,
        { Protocol: ConnectorProtocol.OpenAi } when IsAtAzure(connector, target, value) => AzureKey,
        _ => Bearer,
    };

    private static bool IsAtVertex(ConnectorInfo connector, Target target) =>
        connector.Market == ModelHosts.Vertex
        || (connector.Protocol != ConnectorProtocol.OpenAi && target.Path.Contains("/locations/", StringComparison.Ordinal));

    /// <summary>A gateway in front of Azure is known by its paths, but only for a Credential that names its connector.</summary>
    private static bool IsAtAzure(ConnectorInfo connector, Target target, HeldValue value) =>
        connector.Market == ModelHosts.Azure
        || target.Destination.Host.Text.EndsWith(".azure.com", StringComparison.Ordinal)
        || (value.Config.ConnectorUrl.Length > 0 && target.Query.Contains("api-version=", StringComparison.Ordinal));

    private static bool IsGoogleApiKey(string text) => text is ['A', 'I', 'z', 'a', ..] or ['A', 'Q', '.', ..];

    private static bool IsJwt(string text) => text.StartsWith("eyJ", StringComparison.Ordinal) && text.Count('.') == 2;

    public sealed record Header(string Name, string Prefix) : KeyForm;

    /// <summary>HTTP Basic, with the key as the password.</summary>
    public sealed record Basic(string Username) : KeyForm;

    public sealed record Query(string Parameter) : KeyForm;
}
