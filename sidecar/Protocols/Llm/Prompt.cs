using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Something in a conversation that rules judge. Its strings are still in the request's JSON.</summary>
internal abstract record PromptPart
{
    public sealed record Text(string Role, JsonElement Value) : PromptPart
    {
        /// <summary>Set if it stands beside a message's content. Rules judge it all the same.</summary>
        public bool IsMetadata { get; init; }
    }

    public sealed record ToolResult(string ToolName, string ToolUseId, List<JsonElement> Content) : PromptPart
    {
        /// <summary>Set if the strings are the values of this JSON.</summary>
        public JsonElement Structured { get; init; }
    }
}

/// <summary>A request to a model, in the same terms for every provider.</summary>
internal sealed class Prompt
{
    private const int TokensPerAttachment = 1000;

    /// <summary>Held for a call that may search and does not say how often.</summary>
    private const int UsualSearches = 10;

    private const int SmallestWeighed = 256;

    private static readonly NameSet Attached = new("source image_url file file_data file_url input_audio image document video format");

    private readonly Dictionary<string, string> _toolNames = [];
    private long _bytes;
    private long _attachments;
    private int _partsBeforeLatestCall;
    private string? _imageModel;

    public JsonElement Model { get; set; }

    /// <summary>Other models that the provider may use instead, or as well.</summary>
    public List<string> Fallbacks { get; } = [];

    public bool Streams { get; set; }

    public long? MaxOutputTokens { get; set; }

    public long Choices { get; set; } = 1;

    public int MessageCount { get; set; }

    public List<JsonElement> System { get; } = [];

    public List<PromptPart> Parts { get; } = [];

    /// <summary>All else that the model may read: tool definitions, its earlier calls, and fields that Rein does not know.</summary>
    public List<JsonElement> Context { get; } = [];

    /// <summary>Null for the standard service tier.</summary>
    public string? Tier { get; set; }

    /// <summary>How many web searches it may make.</summary>
    public long? Searches { get; set; }

    /// <inheritdoc cref="ModelCall.AlwaysSearches"/>
    public bool AlwaysSearches { get; set; }

    /// <summary>Set if the provider answers at once, and does the work later.</summary>
    public bool IsBackground { get; set; }

    /// <summary>The provider's own fallbacks, each of which is billed if it runs.</summary>
    public List<(string Model, long? MaxOutputTokens)>? BilledFallbacks { get; set; }

    /// <summary>The size of the tool definitions, which cost tokens and are not part of the conversation.</summary>
    public long ToolBytes { get; private set; }

    /// <summary>The results that answer the model's latest calls.</summary>
    public IEnumerable<JsonElement> LatestResults =>
        Parts.Skip(_partsBeforeLatestCall).OfType<PromptPart.ToolResult>().SelectMany(result => result.Content);

    public long TokenEstimate => (_bytes / TokenTally.BytesPerToken) + (_attachments * TokensPerAttachment);

    /// <summary>What the user has said since the model last spoke. Tool results do not count.</summary>
    public List<string> LatestUserTexts()
    {
        var latest = Parts.Skip(Parts.FindLastIndex(part => part is PromptPart.ToolResult or PromptPart.Text { Role: "assistant" }) + 1);
        return [.. latest.OfType<PromptPart.Text>().Where(text => text is { Role: "user", IsMetadata: false }).Select(text => text.Value.Text!)];
    }

    public ModelCall ToCall(string connector, string? model, string? requestedModel)
    {
        var searches = AlwaysSearches ? Searches ?? 1 : Searches;
        var call = new ModelCall(connector, model, requestedModel, TokenEstimate + (ToolBytes / TokenTally.BytesPerToken))
        {
            MaxOutputTokens = MaxOutputTokens,
            Choices = Math.Max(1, Choices),
            CanBeCapped = true,
            AlwaysSearches = AlwaysSearches,
            ImageModel = _imageModel,
            Extras = Tier is null && searches is null ? null : new Usage { Tier = Tier, WebSearches = searches },
        };
        var others =
            BilledFallbacks?.ConvertAll(other => call with { Model = other.Model, MaxOutputTokens = other.MaxOutputTokens ?? MaxOutputTokens });
        return others is null or [] ? call : call with { Others = others };
    }

    /// <summary>Takes the members of an object that its format has not read.</summary>
    public void AddOthers(JsonElement map, NameSet read)
    {
        foreach (var member in map.Members)
        {
            if (!read.Has(member) && !Markup.Is(member))
            {
                Context.Add(member.Value);
                Weigh(member.Value.Raw.Length >= SmallestWeighed ? member.Value : default);
            }
        }
    }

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

    /// <summary>A message with its <c>content</c>, and whatever else its client has put in it.</summary>
    public void AddMessage(string? role, JsonElement message)
    {
        var (content, first) = (message.Get("content"u8), Parts.Count);
        AddContent(role, message);
        for (var index = first; index < Parts.Count; index++)
        {
            if (Parts[index] is PromptPart.Text text && !content.Raw.Overlaps(text.Value.Raw))
            {
                Parts[index] = text with { IsMetadata = true };
            }
        }
    }

    public void AddToolCall(string? id, string? name, JsonElement arguments)
    {
        Weigh(arguments);
        Context.Add(arguments);
        _toolNames[id ?? ""] = name ?? "";
        _partsBeforeLatestCall = Parts.Count;
    }

    /// <summary>The tool's name comes from the call that the result answers, where the history has it.</summary>
    public void AddToolResult(string? id, string? name, List<JsonElement> content, JsonElement structured = default)
    {
        content.ForEach(Weigh);
        var calledAs = id is null ? null : _toolNames.GetValueOrDefault(id);
        Parts.Add(new PromptPart.ToolResult(calledAs ?? name ?? "", id ?? "", content) { Structured = structured });
    }

    /// <summary>A provider's own tool can name a model, as an advisor and image generation do, or have a fee, as a search does.</summary>
    public void AddTools(JsonElement tools)
    {
        ToolBytes += tools.Raw.Length;
        Context.Add(tools);
        foreach (var tool in tools.Items)
        {
            Fallbacks.AddRange(tool.Get("model"u8).Text is { } model ? [model] : []);
            if (tool.Get("type"u8).Text == "image_generation")
            {
                _imageModel = Recordable.Name(tool.Get("model"u8).Text ?? GeneratedImages.DefaultModel);
            }

            if (tool.Get("type"u8).Raw.StartsWith("\"web_search"u8) || tool.Get("googleSearch"u8).Or(tool.Get("google_search"u8)).Exists)
            {
                Searches = tool.Get("max_uses"u8).Count ?? UsualSearches;
            }
        }
    }

    public void AddAttachment() => _attachments++;

    public void Weigh(JsonElement value) => _bytes += value.Raw.Length - (value.IsText ? "\"\"".Length : 0);

    /// <summary>The strings in content that the model reads as text. Thinking is signed, so it is never among them.</summary>
    /// <param name="content">A string, a block, or a list of those.</param>
    /// <param name="except">Members of a block that have been read already.</param>
    public List<JsonElement> TextsIn(JsonElement content, NameSet? except = null)
    {
        var texts = new List<JsonElement>();
        Collect(content, texts, except);
        return texts;
    }

    private void Collect(JsonElement content, List<JsonElement> texts, NameSet? except = null)
    {
        switch (content.ValueKind)
        {
            case JsonValueKind.String:
                texts.Add(content);
                break;

            case JsonValueKind.Array:
                foreach (var block in content.EnumerateArray())
                {
                    Collect(block, texts);
                }

                break;

            case JsonValueKind.Object:
                CollectFromBlock(content, texts, except);
                break;
        }
    }

    private void CollectFromBlock(JsonElement content, List<JsonElement> texts, NameSet? except)
    {
        var type = content.Get("type"u8).Text;
        if (Markup.IsSigned(content, type))
        {
            Weigh(content.Get("thinking"u8).Or(content.Get("content"u8)));
            return;
        }

        var isAttachment = type is "image" or "image_url" or "input_image" or "file" or "input_file" or "input_audio" or "computer_screenshot"
            || (type == "document" && content.Get("source"u8).Exists);
        if (isAttachment && content.Get("source"u8) is var source && source.Get("type"u8).Text is "text" or "content")
        {
            Collect(source.Get("data"u8).Or(source.Get("content"u8)), texts);
        }
        else if (isAttachment)
        {
            _attachments++;
        }

        // A block's type is not trusted to say where it has text, since not every server checks it.
        foreach (var member in content.Members)
        {
            if (except?.Has(member) != true && !(isAttachment && Attached.Has(member)) && !Markup.Is(member))
            {
                Collect(member.Value, texts);
            }
        }
    }
}
