using System.Text.Json;
using Rein.Policy.Json;
using Rein.Policy.Scanning;

namespace Rein.Policy;

/// <summary>Something that an agent wants to do, or a reply on its way to the agent.</summary>
/// <param name="Operation">What rules match by name, such as <c>llm.tool_use</c> or an MCP tool.</param>
/// <param name="Params">Read in place, so its document must stay alive during evaluation. The default is an empty object.</param>
/// <param name="Context">Who is calling, and when.</param>
public sealed record Call(string Operation, JsonElement Params = default, CallContext? Context = null)
{
    /// <summary>The params as one object.</summary>
    public JsonElement Params { get => ParamList?.Json ?? field; init; } = Params;

    /// <summary>The params one by one. If set, it takes the place of the object.</summary>
    public ParamList? ParamList { get; init; }

    /// <summary>
    /// An earlier evaluation of this same call: for an MCP result, that of its arguments. <c>rateCount</c> does not count the call
    /// again under a key that has already counted it.
    /// </summary>
    public Evaluation? Continues { get; init; }

    /// <summary>
    /// Set for text that comes to the agent beside its calls, such as a server's log. A rule for many operations then applies only if it
    /// redacts or looks at params, so that one which denies or holds every call does not stop these too.
    /// </summary>
    public bool IsIncidental { get; init; }

    /// <summary>What <c>hasSecrets</c> and <c>redact.secrets</c> go by, beside the formats that they know.</summary>
    public SecretHints Secrets { get; init; } = SecretHints.None;

    /// <summary>Lets <c>hasSecrets</c> pass over a text that it has read under the same <see cref="Secrets"/>, which must not change.</summary>
    public TextMemory? Memory { get; init; }

    /// <summary>Gives the answer to each of <see cref="Evaluation.Questions"/> that has been asked, and null for any other.</summary>
    public Func<Question, Answer?>? Answers { get; init; }

    internal bool HasParam(string name) => ParamList is { } list
        ? list.IndexOf(name) >= 0
        : Params.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null) && JsonText.TryGetMember(Params, name, out _);
}

/// <summary>What a condition reads as <c>context</c>. The scope and the operation are filled in during evaluation.</summary>
public sealed record CallContext
{
    /// <summary><c>context.agent_id</c>.</summary>
    public string AgentId { get; init; } = "";

    /// <summary><c>context.user_id</c>.</summary>
    public string UserId { get; init; } = "";

    /// <summary><c>context.direction</c>: <c>request</c> or <c>response</c>.</summary>
    public string Direction { get; init; } = "";

    /// <summary><c>context.connector</c>: the service that is called.</summary>
    public string Connector { get; init; } = "";

    /// <summary><c>context.protocol</c>: what that service speaks, such as <c>http</c>, <c>mcp</c> or <c>openai</c>.</summary>
    public string Protocol { get; init; } = "";

    /// <summary><c>context.marks</c>: all that <see cref="Evaluation.Marks"/> has given for earlier calls of this run.</summary>
    public IReadOnlyList<string> Marks { get; init; } = [];

    /// <summary><c>context.labels</c>.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    /// <summary><c>context.timestamp</c> and <c>now</c>. The default is the time of evaluation.</summary>
    public DateTimeOffset? Timestamp { get; init; }

    /// <summary>Null if none is known.</summary>
    public Folders? Folders { get; init; }

    internal static CallContext Empty { get; } = new();
}
