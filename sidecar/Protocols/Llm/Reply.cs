using System.Text.Json;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A model's reply in the same terms for every provider. A <see cref="LlmFormat"/> tells it what each event holds.</summary>
internal sealed class Reply(ReplyNeeds needs, TokenTally tally)
{
    /// <summary>Stands for the item of a text that is whole in one event, and belongs to none.</summary>
    private const long Aside = -2;

    private readonly List<JsonElement> _others = [];
    private readonly List<ReplyBlock> _open = [];
    private readonly HashSet<long> _closedItems = [];
    private HashSet<string>? _fees;

    public TokenTally Tally => tally;

    /// <summary>The event that is being read.</summary>
    public HeldEvent Current { get; set; } = null!;

    public IReadOnlyList<ReplyBlock> Open => _open;

    /// <summary>The memory that the text of the open blocks takes.</summary>
    public long TextBytes
    {
        get
        {
            var characters = 0L;
            foreach (var block in _open)
            {
                characters += block.Streamed.Length;
            }

            return characters * sizeof(char);
        }
    }

    /// <summary>The blocks that are complete and yet to be judged.</summary>
    public Queue<ReplyBlock> Closed { get; } = [];

    /// <summary>In Anthropic's words, whichever provider gave it.</summary>
    public string? StopReason { get; set; }

    /// <summary>Whether the model stopped for want of room.</summary>
    public bool WasCutOff => StopReason is "max_tokens" or "model_context_window_exceeded";

    public bool HasToolCalls { get; private set; }

    public bool HasEnded { get; private set; }

    /// <summary>Set when the current event holds nothing but token counts.</summary>
    public bool IsUsageOnly { get; set; }

    /// <summary>Set when the current event only keeps the connection alive.</summary>
    public bool IsPing { get; set; }

    public void AddText(BlockKey key, JsonElement fragment) => AddFragment(fragment.Raw.Length > 2 && fragment.IsText ? Text(key) : null, fragment);

    /// <summary>For an event that gives the whole of a text.</summary>
    public void SetText(BlockKey key, JsonElement whole) => AddCopy(whole.Raw.Length > 2 && whole.IsText ? Text(key) : null, whole);

    /// <summary>Takes the text of a value that its format does not know, or of the members that it has not read. Each is whole.</summary>
    public void SetOthers(JsonElement value, NameSet? read = null)
    {
        foreach (var text in OthersIn(value, read))
        {
            SetText(new BlockKey(Aside), text);
            Close(Aside);
        }
    }

    /// <summary>The same for a delta, whose texts go on in the item's later deltas.</summary>
    public void AddOthers(long item, JsonElement delta, NameSet? read = null)
    {
        foreach (var (position, text) in OthersIn(delta, read) is [_, ..] others ? others.Index() : [])
        {
            AddText(new BlockKey(item, Aside - position), text);
        }
    }

    /// <summary>Counts a use of a tool that the provider runs, once however often the reply shows it.</summary>
    public bool IsNewFee(string id) => (_fees ??= []).Add(id);

    /// <summary>Finds or starts a tool call. A new id starts a new call, since some servers give every call the same index.</summary>
    public ReplyBlock Tool(BlockKey key, string? id = null, string? name = null, bool isAnswerable = true)
    {
        var block = _open.FindLast(open => open.IsTool && open.Key == key);
        if (block is null || (id is { Length: > 0 } && block.Id is { Length: > 0 } && id != block.Id))
        {
            // A client would add this to the call that it has, which was judged without it.
            if (id is null && name is null && needs.Tools == Holding.Everything && _closedItems.Contains(key.Item))
            {
                throw new InvalidDataException("a tool call goes on after its end");
            }

            Close(open => !open.IsTool && open.Key.Item == key.Item);
            _open.Add(block = new ReplyBlock(key, isTool: true, needs.Tools) { IsAnswerable = isAnswerable });
            block.Opening = block.Holding == Holding.Everything ? new Piece(Current, default, "") : null;
            HasToolCalls = true;
        }

        block.Id = id is { Length: > 0 } ? id : block.Id;
        block.AddName(name);
        Current.CarriesCall |= block.IsAnswerable;
        return block;
    }

    public void AddArguments(ReplyBlock tool, JsonElement fragment)
    {
        if (!fragment.IsText)
        {
            SetArguments(tool, fragment);
            return;
        }

        // Once the arguments begin the name is known, and no rule may care about this tool.
        if (tool is { Holding: Holding.Everything, Streamed.Length: 0, Copies: [] } && fragment.Raw.Length > 2 && !needs.Holds(tool.Name))
        {
            tool.Release();
            tool.Holding = Holding.Nothing;
        }

        AddFragment(fragment.Raw.Length > 2 ? tool : null, fragment);
    }

    /// <summary>For an event that gives all the arguments, as JSON or as a string of it.</summary>
    public void SetArguments(ReplyBlock tool, JsonElement whole) => AddCopy(whole.Exists && whole.Raw.Length > 2 ? tool : null, whole);

    /// <summary>For an event that announces a call with the arguments that it has so far.</summary>
    public void StartArguments(ReplyBlock tool, JsonElement partial)
    {
        if (tool.Holding != Holding.Ignored && partial.Exists && partial.Raw.Length > 2)
        {
            tool.Start ??= new Piece(Current, partial, partial.Text ?? partial.GetRawText());
        }
    }

    /// <summary>For an event that shows one string of a call's arguments, or a piece of it, before they are whole.</summary>
    public void AddPreview(ReplyBlock tool, (string List, long Index) place, JsonElement text, bool isWhole)
    {
        Weigh(text);
        if (tool.Holding == Holding.Everything && text.Text is { Length: > 0 } shown)
        {
            tool.Previews.Add(new Preview(place.List, place.Index, isWhole, new Piece(Current, text, shown)));
        }
    }

    /// <summary>For a block that the provider has given up on.</summary>
    public void CutOff(long item) => _open.FindAll(open => open.Key.Item == item).ForEach(block => block.IsCutOff = true);

    /// <summary>For output that no rule reads, such as thinking.</summary>
    public void Weigh(JsonElement value) => tally.GeneratedBytes += Math.Max(0, value.Raw.Length - "\"\"".Length);

    public void Close(long item)
    {
        _closedItems.Add(item);
        Close(open => open.Key.Item == item);
    }

    public void End()
    {
        Close(_ => true);
        HasEnded = true;
    }

    private List<JsonElement> OthersIn(JsonElement value, NameSet? read)
    {
        _others.Clear();
        if (needs.Text != Holding.Ignored)
        {
            Markup.AddTexts(value, _others, read);
        }

        return _others;
    }

    private ReplyBlock? Text(BlockKey key)
    {
        var block = _open.Find(open => !open.IsTool && open.Key == key);
        if (block is null && needs.Text != Holding.Ignored)
        {
            _open.Add(block = new ReplyBlock(key, isTool: false, needs.Text));
        }

        return block;
    }

    private void AddFragment(ReplyBlock? block, JsonElement fragment)
    {
        Weigh(fragment.IsText ? fragment : default);
        if (block is null or { Holding: Holding.Ignored })
        {
            return;
        }

        block.AddFragment(Current, fragment);
        if (block.Streamed.Length > needs.MaxBytes)
        {
            block.Holding = block.Holding == Holding.Nothing
                ? Holding.Ignored
                : throw new InvalidDataException(BufferedBody.TooLarge(needs.MaxBytes));
        }
    }

    private void AddCopy(ReplyBlock? block, JsonElement whole)
    {
        tally.GeneratedBytes = Math.Max(tally.GeneratedBytes, whole.Raw.Length - "\"\"".Length);
        if (block is { Holding: not Holding.Ignored })
        {
            block.AddCopy(Current, whole);
        }
    }

    private void Close(Predicate<ReplyBlock> which)
    {
        _open.FindAll(which).ForEach(Closed.Enqueue);
        _open.RemoveAll(which);
    }
}
