using System.IO.Enumeration;

namespace Rein.Common.Connectors;

/// <summary>Knows the hosts that serve models and belong to no built-in connector.</summary>
public static class ModelHosts
{
    public const string Azure = "azure";
    public const string Bedrock = "bedrock";
    public const string Vertex = "vertex";

    /// <summary>Rein has no connector or prices for these.</summary>
    public const string Other = "other";

    private static readonly (string Service, string Hosts)[] Known =
    [
        (Azure, "*.openai.azure.com *.services.ai.azure.com *.cognitiveservices.azure.com *.models.ai.azure.com *.openai.azure.us"),
        (Bedrock, "bedrock-runtime*.amazonaws.com *.bedrock-runtime.*.vpce.amazonaws.com bedrock-runtime*.api.aws bedrock-mantle.*.api.aws"),
        (Vertex, "aiplatform.googleapis.com *-aiplatform.googleapis.com aiplatform.*.rep.googleapis.com"),
        ("groq", "api.groq.com"),
        ("cohere", "api.cohere.com api.cohere.ai"),
        (Other, "ollama.com api.together.xyz api.together.ai api.fireworks.ai api.perplexity.ai api.cerebras.ai api.deepinfra.com"),
        (Other, "router.huggingface.co api.sambanova.ai integrate.api.nvidia.com dashscope*.aliyuncs.com models.github.ai *.api.openai.com"),
    ];

    /// <summary>The service at a host, or at the hosts of a pattern that starts with a wildcard. Null if it is not known to serve models.</summary>
    public static string? ServiceAt(string host) =>
        Array.Find(Known, known => known.Hosts.Split(' ').Any(glob => FileSystemName.MatchesSimpleExpression(glob, host))).Service;

    /// <summary>A service with hosts that a pattern such as <c>*.amazonaws.com</c> takes in among others.</summary>
    public static string? ServiceWithin(string pattern)
    {
        bool Reaches(string glob) =>
            glob.EndsWith(pattern[1..], StringComparison.Ordinal) || (glob.Split('*') is [not "" and var start, _]
                && FileSystemName.MatchesSimpleExpression(glob, start + pattern[1..]));

        return pattern is ['*', '.', ..] ? Array.Find(Known, known => known.Hosts.Split(' ').Any(Reaches)).Service : null;
    }

    public static bool IsVertexRegion(string host) =>
        host.EndsWith("-aiplatform.googleapis.com", StringComparison.Ordinal) || host.EndsWith(".rep.googleapis.com", StringComparison.Ordinal);
}
