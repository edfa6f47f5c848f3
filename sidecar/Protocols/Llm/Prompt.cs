using System.Text.Json;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Metering;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Something in a conversation that rules judge. Its strings are still in the request's JSON.</summary>
internal abstract record PromptPart
{
    public sealed record Text(string Role, JsonElement Value) : PromptPart;

    public sealed record ToolResult(string ToolName, string ToolUseId, List<JsonElement> Content) : PromptPart;
}

/// <summary>A request to a model, in the same terms for every provider.</summary>
internal sealed class Prompt
{
    private const int TokensPerAttachment = 1000;

    private readonly Dictionary<string, string> _toolNames = [];
    private long _bytes;
    private long _attachments;

    public JsonElement Model { get; set; }

    /// <summary>Other models that the provider may use instead, or as well.</summary>
    public List<string> Fallbacks { get; } = [];

    public bool Streams { get; set; }

    public long? MaxOutputTokens { get; set; }

    public long Choices { get; set; } = 1;

    public int MessageCount { get; set; }

    public List<JsonElement> System { get; } = [];

    public List<PromptPart> Parts { get; } = [];

    /// <summary>The size of the tool definitions, which cost tokens and are not part of the conversation.</summary>
    public long ToolBytes { get; set; }

    public long TokenEstimate => (_bytes / TokenTally.BytesPerToken) + (_attachments * TokensPerAttachment);

    public ModelCall ToCall(string connector, string? model, string? requestedModel) =>
        new(connector, model, requestedModel, TokenEstimate + (ToolBytes / TokenTally.BytesPerToken))
        {
            MaxOutputTokens = MaxOutputTokens,
            Choices = Math.Max(1, Choices),
        };

    public void AddText(string? role, JsonElement text)
    {
        if (!text.IsText)
        {
            return;
        }

        role = role switch
        {
            "developer" => "system",
            "model" => "assistant",
            _ => role ?? "user",
        };

        Weigh(text);
        Parts.Add(new PromptPart.Text(role, text));
        if (role == "system")
        {
            System.Add(text);
        }
    }

    /// <summary>Content as OpenAI and Anthropic write it: a string, or a list of blocks.</summary>
    public void AddContent(string? role, JsonElement content) => TextsIn(content).ForEach(text => AddText(role, text));

    public void AddToolCall(string? id, string? name, JsonElement arguments)
    {
        Weigh(arguments);
        _toolNames[id ?? ""] = name ?? "";
    }

    /// <summary>The tool's name comes from the call that the result answers, where the history has it.</summary>
    public void AddToolResult(string? id, string? name, List<JsonElement> content)
    {
        content.ForEach(Weigh);
        var calledAs = id is null ? null : _toolNames.GetValueOrDefault(id);
        Parts.Add(new PromptPart.ToolResult(calledAs ?? name ?? "", id ?? "", content));
    }

    /// <summary>A provider's own tool can name a model, as an advisor and image generation do.</summary>
    public void AddToolModels(JsonElement tools) => Fallbacks.AddRange(tools.Items.Select(tool => tool.Get("model"u8).Text).OfType<string>());

    public void AddAttachment() => _attachments++;

    public void Weigh(JsonElement value) => _bytes += value.Raw.Length - (value.IsText ? "\"\"".Length : 0);

    /// <summary>The strings in content that the model reads as text. Thinking is signed, so it is never among them.</summary>
    public List<JsonElement> TextsIn(JsonElement content)
    {
        var texts = new List<JsonElement>();
        Collect(content, texts);
        return texts;
    }

    private void Collect(JsonElement content, List<JsonElement> texts)
    {
        if (content.IsText)
        {
            texts.Add(content);
        }

        foreach (var block in content.Items)
        {
            Collect(block, texts);
        }

        if (!content.IsObject)
        {
            return;
        }

        var source = content.Get("source"u8);
        switch (content.Get("type"u8).Text)
        {
            case "document" when source.Get("type"u8).Text is "text" or "content":
                Collect(source.Get("data"u8).Or(source.Get("content"u8)), texts);
                break;

            case "image" or "image_url" or "input_image" or "document" or "file" or "input_file" or "input_audio" or "computer_screenshot":
                AddAttachment();
                break;

            default:
                Weigh(content.Get("thinking"u8));
                break;
        }

        // A block's type is not trusted to say whether it has text, since not every server checks it.
        foreach (var name in (ReadOnlySpan<string>)["text", "refusal", "content", "stdout", "stderr"])
        {
            Collect(content.Get(name), texts);
        }
    }
}
