using System.Text.Json;
using Rein.Policy.Json;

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

    /// <summary><c>context.labels</c>.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    /// <summary><c>context.timestamp</c> and <c>now</c>. The default is the time of evaluation.</summary>
    public DateTimeOffset? Timestamp { get; init; }

    internal static CallContext Empty { get; } = new();
}
