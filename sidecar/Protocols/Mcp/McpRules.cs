using System.Text.Json;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>What rules see of MCP messages, over any transport. Redactions are left as edits of the message.</summary>
internal static class McpRules
{
    /// <summary>For a method that Rein does not know, which may do anything.</summary>
    public const string Unknown = "mcp.request";

    /// <summary>What a server gave a client to send back unchanged when it repeats a call. It is often signed.</summary>
    public const string RequestState = "requestState";

    /// <summary>For what a server says that is no call's result.</summary>
    public const string Aside = "mcp.message";

    public const string ToolsCall = "tools/call";

    private const string ResourcesRead = "mcp.resources.read";
    private const string PromptsGet = "mcp.prompts.get";

    /// <summary>What names a thing for the client to ask for, and so must not change.</summary>
    private static readonly NameSet Addresses = new("uri uriTemplate name protocolVersion supportedVersions serverInfo capabilities icons logger");

    private static readonly string[] LinkFields = ["uri", "name", "title", "description"];

    /// <summary>The methods that only set a session up, or say what a server has.</summary>
    private static readonly string[] Housekeeping =
    [
        "initialize", "server/discover", "ping", "logging/setLevel", "completion/complete", "tools/list", "prompts/list", "resources/list",
        "resources/templates/list", "resources/subscribe", "resources/unsubscribe", "subscriptions/listen",
        "tasks/get", "tasks/list", "tasks/result", "tasks/update", "tasks/cancel",
    ];

    /// <summary>The action and operation of a client's message. Null for housekeeping, and for an answer to the server.</summary>
    /// <exception cref="InvalidDataException">It is a tool call that cannot be read.</exception>
    public static string? OperationOf(RpcMessage message) => message.Method switch
    {
        ToolsCall or "resources/read" or "prompts/get" when message.Key is null => throw new InvalidDataException("it has no id for its result"),
        ToolsCall when message.Params.Get("arguments") is { Exists: true, IsObject: false } =>
            throw new InvalidDataException("its arguments are not an object"),
        ToolsCall => message.Params.Get("name").Text ?? throw new InvalidDataException("it names no tool"),
        "resources/read" => ResourcesRead,
        "prompts/get" => PromptsGet,
        null => message.IsResponse ? null : Unknown,
        var method => Housekeeping.Contains(method) || method.StartsWith("notifications/", StringComparison.Ordinal) ? null : Unknown,
    };

    public static async ValueTask<Refusal?> JudgeRequestAsync(
        Inspection inspection,
        string name,
        JsonBody body,
        RuleGate rules,
        CancellationToken cancellationToken)
    {
        var message = new RpcMessage(body.Root);
        using var operation = new Operation(name) { Tool = message.Method == ToolsCall ? name : null };
        if (message.Method == ToolsCall)
        {
            operation.AddMembers(message.Params.Get("arguments"), body);
            var call = new ToolCall(name, operation.Params.Raw.ToArray());
            return await rules.JudgeToolCallAsync(inspection, call, operation, cancellationToken);
        }

        // The metadata has a new progress token each time, which would make a repeated call look like another.
        operation.AddMembers(name == Unknown ? body.Root : message.Params, body, except: ["_meta", "id", "jsonrpc", RequestState]);
        return await rules.JudgeAsync(inspection, operation, cancellationToken);
    }

    /// <summary>The strings of a response that an agent reads. Structured content repeats the text, so a redaction must reach both.</summary>
    public static List<JsonElement> ContentOf(RpcMessage response)
    {
        // A finished task wraps the result of its call.
        var carried = response.Root.Get("result").Or(response.Params);
        var result = carried.Get("result") is { IsObject: true } wrapped ? wrapped : carried;
        var error = response.Root.Get("error").Or(carried.Get("error"));
        IEnumerable<JsonElement> blocks =
        [
            .. result.Get("content").Items,
            .. result.Get("contents").Items,
            .. result.Get("messages").Items.Select(message => message.Get("content")),
        ];
        IEnumerable<JsonElement> values =
        [
            .. blocks.Select(block => block.Get("text").Or(block.Get("resource").Get("text"))),
            .. blocks.Where(block => block.Get("type").Text == "resource_link").SelectMany(link => LinkFields.Select(name => link.Get(name))),
            result.Get("structuredContent"),
            result.Get("toolResult"),
            error.Get("message"),
            error.Get("data"),
        ];
        return [.. values.SelectMany(JoinedText.StringsIn)];
    }

    /// <summary>Those, and then the text in any field that Rein does not know.</summary>
    public static List<JsonElement> AllTextOf(JsonBody message)
    {
        var texts = ContentOf(new RpcMessage(message.Root));
        var known = texts.Select(message.OffsetOf).ToHashSet();
        void Add(JsonElement value)
        {
            texts.AddRange(value.IsText && !known.Contains(message.OffsetOf(value)) ? [value] : []);
            value.Items.ToList().ForEach(Add);
            foreach (var member in value.Members.Where(member => !Markup.Is(member) && !IsAddress(member)))
            {
                Add(member.Value);
            }
        }

        Add(message.Root);
        return texts;
    }

    /// <summary>For what a server says that is no call's result: its logs, its progress, its own requests and its lists.</summary>
    public static async ValueTask<Refusal?> JudgeAsideAsync(Inspection inspection, JsonBody body, RuleGate rules, CancellationToken cancellationToken)
    {
        if (!inspection.Forecast(Aside, Direction.Response).MayMatch || AllTextOf(body) is not [_, ..] content)
        {
            return null;
        }

        using var operation = new Operation(Aside, Direction.Response) { IsIncidental = true, CountsAlone = true };
        operation.Add("method", new RpcMessage(body.Root).Method).AddJoined("content", content, body);
        return await rules.JudgeAsync(inspection, operation, cancellationToken);
    }

    public static async ValueTask<Refusal?> JudgeResultAsync(
        Inspection inspection,
        string name,
        JsonBody body,
        RuleGate rules,
        CancellationToken cancellationToken)
    {
        if (!inspection.Forecast(name, Direction.Response, ["content"]).MayMatch || AllTextOf(body) is not [_, ..] content)
        {
            return null;
        }

        using var operation = new Operation(name, Direction.Response).AddJoined("content", content, body);
        operation.Labelled = [.. JoinedText.LabelledIn(body.Root)];
        return await rules.JudgeAsync(inspection, operation, cancellationToken);
    }

    private static bool IsAddress(JsonProperty member) =>
        (Addresses.Has(member) && !(member.Value.IsText && member.Value.Raw.Contains((byte)' ')))
        || member.Name.StartsWith("io.modelcontextprotocol/", StringComparison.Ordinal);
}
