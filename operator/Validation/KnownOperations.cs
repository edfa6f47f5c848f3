using Rein.Common.Connectors;
using Rein.Policy;
using Rein.Protos;

namespace Rein.Operator.Validation;

/// <summary>The operations that sidecars make. A test writes the file from the sidecar's own tables, which the operator cannot use.</summary>
internal static class KnownOperations
{
    public static IReadOnlyDictionary<string, IReadOnlyList<string>?> All { get; } = Read();

    public static Vocabulary Vocabulary { get; } = new(All);

    /// <summary>The actions at a connector of this name and protocol. Null where they are a server's own tools.</summary>
    public static Vocabulary? At(string connector, ConnectorProtocol protocol)
    {
        string[] families = protocol switch
        {
            ConnectorProtocol.OpenAi => ["llm.", "openai."],
            ConnectorProtocol.Anthropic => ["llm.", "anthropic."],
            ConnectorProtocol.Gemini => ["llm.", "google."],
            ConnectorProtocol.Bedrock => ["llm.", "bedrock."],
            ConnectorProtocol.Cohere => ["llm.", "cohere."],
            ConnectorProtocol.Ollama => ["llm.", "ollama."],
            ConnectorProtocol.A2A => ["a2a."],
            ConnectorProtocol.Http => [BuiltInConnectors.Named(connector) is null ? "http." : $"{connector}."],
            _ => [],
        };

        // The parts of a model call are operations of rules, and no actions.
        var actions = All.Where(operation => operation.Key is not ("llm.text" or "llm.tool_result" or "llm.tool_use" or "llm.response"))
            .Where(operation => Array.Exists(families, family => operation.Key.StartsWith(family, StringComparison.Ordinal)));
        return families is [] ? null : new Vocabulary(actions.ToDictionary());
    }

    /// <summary>Each line has a name, and then its params if it can have no others.</summary>
    private static Dictionary<string, IReadOnlyList<string>?> Read()
    {
        using var file = new StreamReader(typeof(KnownOperations).Assembly.GetManifestResourceStream("operations.txt")!);
        return file.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => !line.StartsWith('#'))
            .Select(line => line.Split(' '))
            .ToDictionary(words => words[0], IReadOnlyList<string>? (words) => words.Length > 1 ? words[1..] : null);
    }
}
