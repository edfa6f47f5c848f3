using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>
/// Feedback in the Responses API. The API refuses a reasoning item that comes back without the item that followed it, so one waits until
/// that is known, and is dropped with a denied call.
/// </summary>
internal sealed class ResponsesContinuation(GovernedAgent agent) : Continuation
{
    /// <summary>The items of earlier attempts that the client has, or is still to get.</summary>
    private readonly List<JsonNode> _kept = [];

    private readonly List<JsonNode> _sentItems = [];
    private List<JsonObject> _items = [];
    private string? _firstId;
    private string? _id;
    private long _sequence;
    private bool _isReasoning;
    private bool _isWhole;

    public override bool Waits => _isReasoning;

    /// <summary>The others run at the provider, or want a screenshot for their result.</summary>
    public static bool CanAnswer(string? type) =>
        type is "function_call" or "custom_tool_call" or "local_shell_call" or "shell_call" or "apply_patch_call" or "mcp_approval_request";

    public override void Read(JsonElement next, bool isWhole)
    {
        _isWhole = isWhole;
        var response = isWhole ? next : next.Get("response");
        _id = response.Get("id").Text ?? _id;
        _firstId ??= _id;
        if (_id != _firstId && response.Exists)
        {
            AmendedResponses.Of(agent).Add(_firstId!, _id!);
        }

        _items = response.Get("output").Items.Any() ? [.. response.Get("output").Items.Select(item => item.ToObject())] : _items;
        _items.AddRange(next.Get("type").Text == "response.output_item.done" ? [next.Get("item").ToObject()] : []);
        _isReasoning = next.Get("item").Get("type").Text is { } type ? type == "reasoning" : _isReasoning;
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var root = next.Root;
        var type = root.Get("type").Text;
        if (IsContinuing && type is "response.created" or "response.queued" or "response.in_progress")
        {
            return false;
        }

        _sentItems.AddRange(type == "response.output_item.done" ? [root.Get("item").ToObject()] : []);
        if (root.Get("sequence_number").Count is { } number)
        {
            _sequence = IsContinuing ? _sequence + 1 : number;
            SetIfContinuing(next, "sequence_number", _sequence);
        }

        if (root.Get("output_index").Count is { } index)
        {
            SetIfContinuing(next, "output_index", _kept.Count + index);
        }

        if (_kept is not [] && (isWhole ? root : root.Get("response")).Get("output") is { IsArray: true } output)
        {
            next.Surround(output, _kept, []);
        }

        return true;
    }

    public override void Abandon(JsonElement request, string traceId, Func<string?, int, string> resultOf)
    {
        string?[] names = [_firstId, ResponsesCompletion.IdFor(traceId), AmendedResponses.ConversationOf(request)];
        foreach (var name in _id is null ? [] : names.OfType<string>())
        {
            AmendedResponses.Of(agent).Add(name, _id!, Results(resultOf));
        }
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        var (root, items) = (request.Root, _items);
        var results = Results(resultOf);
        var before = items.TakeWhile(item => !CanAnswer(TypeOf(item))).Reverse().SkipWhile(item => TypeOf(item) == "reasoning").Reverse();
        _kept.AddRange(_isWhole ? before.Select(item => item.DeepClone()) : _sentItems);
        _sentItems.Clear();
        (_items, _isReasoning) = ([], false);

        // A socket and a conversation both hold the attempt already.
        var isOverSocket = root.Get("type").Text == "response.create";
        if (isOverSocket || root.Get("conversation").Exists)
        {
            request.Set(root, "input", new JsonArray([.. results]).ToUtf8());
            if (!root.Get("conversation").Exists)
            {
                request.Set(root, "previous_response_id", JsonReading.Quote(_id ?? ""));
            }
        }
        else
        {
            AmendedResponses.Surround(request, [], [.. Resendable(items, root), .. results]);
        }

        return results is not [];
    }

    private static string TypeOf(JsonObject item) => item["type"]?.ToString() ?? "";

    private static string? IdOf(JsonObject item) => (item["call_id"] ?? item["id"])?.ToString();

    /// <summary>Reasoning that was neither stored nor given in encrypted form cannot be referred to, and nor can the items that it led to.</summary>
    private static List<JsonObject> Resendable(List<JsonObject> items, JsonElement request)
    {
        if (request.Get("store").ValueKind != JsonValueKind.False
            || !items.Exists(item => TypeOf(item) == "reasoning" && item["encrypted_content"] is null))
        {
            return items;
        }

        items.FindAll(item => TypeOf(item) is "message" or "function_call" or "custom_tool_call").ForEach(item => item.Remove("id"));
        return items.FindAll(item => TypeOf(item) != "reasoning");
    }

    private static JsonObject Result(JsonObject call, string message) => TypeOf(call) switch
    {
        "mcp_approval_request" =>
            new() { ["type"] = "mcp_approval_response", ["approval_request_id"] = IdOf(call), ["approve"] = false, ["reason"] = message },
        "apply_patch_call" => new() { ["type"] = "apply_patch_call_output", ["call_id"] = IdOf(call), ["status"] = "failed", ["output"] = message },
        "local_shell_call" => new() { ["type"] = "local_shell_call_output", ["id"] = IdOf(call), ["call_id"] = IdOf(call), ["output"] = message },
        "shell_call" => new()
        {
            ["type"] = "shell_call_output",
            ["call_id"] = IdOf(call),
            ["output"] = new JsonArray(
                new JsonObject { ["stdout"] = "", ["stderr"] = message, ["outcome"] = new JsonObject { ["type"] = "exit", ["exit_code"] = 1 } }),
        },
        var type => new() { ["type"] = $"{type}_output", ["call_id"] = IdOf(call), ["output"] = message },
    };

    private JsonObject[] Results(Func<string?, int, string> resultOf)
    {
        var answered = _items.Where(item => TypeOf(item).EndsWith("_output", StringComparison.Ordinal)).Select(IdOf).ToList();
        var calls = _items.FindAll(item => CanAnswer(TypeOf(item)) && !answered.Contains(IdOf(item)));
        return [.. calls.Select((call, position) => Result(call, resultOf(IdOf(call), position)))];
    }

    private void SetIfContinuing(JsonBody next, string name, long value)
    {
        if (IsContinuing)
        {
            next.Set(next.Root, name, value);
        }
    }
}
