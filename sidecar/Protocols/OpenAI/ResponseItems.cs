using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>The items of the Responses API, as input and as output.</summary>
internal static class ResponseItems
{
    private const string CallSuffix = "_call";

    /// <summary>Where each kind of tool call has its arguments.</summary>
    private static readonly string[] ArgumentFields = ["arguments", "input", "action", "actions", "operation", "code", "queries"];

    private static readonly NameSet InCall = new($"name namespace server_label output {string.Join(' ', ArgumentFields)}");
    private static readonly NameSet InResult = new("name");
    private static readonly NameSet InMessage = new("content");
    private static readonly NameSet InPart = new("text");

    public static void ReadInput(JsonElement item, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(item, "type", "role", "content", "output");
        var (id, name, output) = (item.Get("call_id"u8).Or(item.Get("id"u8)).Text, item.Get("name"u8).Text, item.Get("output"u8));
        if (ToolNameOf(item) is { } tool)
        {
            prompt.AddToolCall(item.Get("call_id"u8).Text, tool, ArgumentsOf(item));
            prompt.AddOthers(item, InCall);
            if (output.Exists)
            {
                prompt.AddToolResult(id, name, prompt.TextsIn(output));
            }
        }
        else if (output.Exists || item.Get("type"u8).Raw.EndsWith("_output\""u8))
        {
            prompt.AddToolResult(id, name, prompt.TextsIn(item, InResult));
        }
        else if (item.Get("tools"u8).Exists)
        {
            prompt.AddOthers(item, NameSet.Empty);
        }
        else
        {
            prompt.AddMessage(item.Get("role"u8).Text, item);
        }
    }

    /// <param name="index">Its place in the output.</param>
    /// <param name="item">The item.</param>
    /// <param name="reply">What it is an item of.</param>
    /// <param name="isWhole">False where it is only being announced.</param>
    public static void ReadOutput(long index, JsonElement item, Reply reply, bool isWhole)
    {
        if (ToolNameOf(item) is not { } name)
        {
            foreach (var (position, part) in item.Get("content"u8).Items.Index())
            {
                ReadPart(new BlockKey(index, position), part, reply);
            }

            reply.SetOthers(item, item.Get("content"u8).IsArray ? InMessage : null);
            return;
        }

        var (id, type) = (item.Get("call_id"u8).Or(item.Get("id"u8)).Text, item.Get("type"u8).Text!);
        var tool = reply.Tool(new BlockKey(index), id, name, ResponsesContinuation.CanAnswer(type));
        tool.IsFreeForm = type is "custom_tool_call" or "code_interpreter_call";
        Action<ReplyBlock, JsonElement> take = isWhole ? reply.SetArguments : reply.StartArguments;
        take(tool, ArgumentsOf(item));
        reply.SetOthers(item, InCall);
        reply.SetOthers(item.Get("output"u8));
        if (isWhole && !tool.IsAnswerable && reply.IsNewFee(id ?? $"{index}"))
        {
            NoteFee(type, item, reply.Tally);
        }
    }

    public static void ReadPart(BlockKey key, JsonElement part, Reply reply)
    {
        reply.SetText(key, part.Get("type"u8).Text == "reasoning_text" ? default : part.Get("text"u8));
        reply.SetOthers(part, InPart);
    }

    public static JsonElement ArgumentsOf(JsonElement item) => ArgumentFields.Select(name => item.Get(name)).FirstOrDefault(value => value.Exists);

    /// <summary>A tool that is not known to be free is taken to have a fee that Rein cannot price.</summary>
    private static void NoteFee(string type, JsonElement item, TokenTally tally)
    {
        switch (type)
        {
            case "web_search_call" when item.Get("action"u8).Get("type"u8).Text is null or "search":
                tally.Extras = tally.Extras with { WebSearches = (tally.Extras.WebSearches ?? 0) + 1 };
                break;
            case "file_search_call":
                tally.Extras = tally.Extras with { FileSearches = (tally.Extras.FileSearches ?? 0) + 1 };
                break;
            case "image_generation_call":
                tally.ToolImages += item.Get("status"u8).Text == "failed" ? 0 : 1;
                break;
            case not ("web_search_call" or "computer_call" or "mcp_call" or "tool_search_call" or "clock_call"):
                tally.NoteUnpriced(Recordable.Name(type[..^CallSuffix.Length]));
                break;
        }
    }

    /// <summary>A built-in tool has no name but its type, so <c>shell_call</c> is a call of <c>shell</c>.</summary>
    private static string? ToolNameOf(JsonElement item) => item.Get("type"u8).Text switch
    {
        "mcp_approval_request" => item.Get("name"u8).Text ?? "",
        { } type when type.EndsWith(CallSuffix, StringComparison.Ordinal) => item.Get("name"u8).Text ?? type[..^CallSuffix.Length],
        _ => null,
    };
}
