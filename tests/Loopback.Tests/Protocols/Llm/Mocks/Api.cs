using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>A provider's API, from the outside. A test checks these shapes against the types of the provider's own SDK.</summary>
internal abstract class Api
{
    public static IReadOnlyDictionary<string, Api> All { get; } = new Dictionary<string, Api>
    {
        ["chat"] = new ChatApi(),
        ["responses"] = new ResponsesApi(),
        ["anthropic"] = new AnthropicApi(),
        ["gemini"] = new GeminiApi(),
    };

    public abstract string Url(bool stream, string model = "test-model");

    /// <summary>A conversation with a system prompt, a question, a call of the tool "read" and its result.</summary>
    public abstract string Request(bool stream, string text = "Hi.", string result = "Done.", string model = "test-model");

    public abstract string Whole(Turn turn);

    /// <summary>The data of each event.</summary>
    public abstract IEnumerable<string> Events(Turn turn);

    /// <summary>The text that a client takes from a reply or from one event.</summary>
    public abstract string? TextIn(JsonNode data);

    public virtual string Frame(string data) => $"data: {data}\n\n";

    public string Stream(Turn turn) => string.Concat(Events(turn).Select(Frame));

    /// <summary>Without an error, which in Gemini's API also has its message as text.</summary>
    public string TextOf(string body) => string.Concat(DataOf(body).Where(data => data["error"] is null).Select(TextIn));

    /// <summary>The error that ends a reply. Nothing but the failure of a response may follow it.</summary>
    public static JsonNode ErrorOf(string body) => DataOf(body).Last(data => (string?)data["type"] != "response.failed")["error"]!;

    /// <summary>Without the <c>response.failed</c> that repeats an error for clients which read only that.</summary>
    public static IEnumerable<JsonNode> DataBeforeFailure(string body) => DataOf(body).TakeWhile(data => (string?)data["type"] != "response.failed");

    /// <summary>The JSON of a whole reply, or of each event of a stream.</summary>
    public static IEnumerable<JsonNode> DataOf(string body) =>
        body.StartsWith('{')
            ? [JsonNode.Parse(body)!]
            : body.Split('\r', '\n').Where(line => line.StartsWith("data: {", StringComparison.Ordinal)).Select(line => JsonNode.Parse(line[6..])!);

    protected static string NamedFrame(string data) => $"event: {JsonNode.Parse(data)!["type"]}\ndata: {data}\n\n";
}
