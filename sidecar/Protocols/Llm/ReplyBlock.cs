using System.Text;
using System.Text.Json;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Names a block within a reply.</summary>
/// <param name="Item">The choice, candidate, content block or output item.</param>
/// <param name="Part">Which of that item's texts or tool calls.</param>
internal readonly record struct BlockKey(long Item, long Part = 0);

/// <summary>How much of a block must wait for the rules.</summary>
internal enum Holding
{
    /// <summary>No rule could match, so it is not even kept.</summary>
    Ignored,

    /// <summary>Rules only record it, when it is complete.</summary>
    Nothing,

    /// <summary>Only the end of the text, which could be the start of something to redact.</summary>
    Tail,

    Everything,
}

/// <summary>An item of a list in a call's arguments, or a piece of one, as an event has shown it ahead of them.</summary>
internal sealed record Preview(string List, long Index, bool IsWhole, Piece Piece);

/// <summary>A text or a tool call of a reply, gathered from the events that carry it.</summary>
internal sealed class ReplyBlock(BlockKey key, bool isTool, Holding holding)
{
    private bool? _isBroken;

    public BlockKey Key => key;

    public bool IsTool => isTool;

    public Holding Holding { get; set; } = holding;

    public string? Id { get; set; }

    public string Name { get; private set; } = "";

    /// <summary>Set for a tool whose input is plain text and not JSON.</summary>
    public bool IsFreeForm { get; set; }

    /// <summary>Set for a call that the agent runs, so that the model can be given a result for it.</summary>
    public bool IsAnswerable { get; init; }

    /// <summary>For a call that is complete: whether its arguments should be JSON, and are not.</summary>
    public bool IsBroken => _isBroken ??= isTool && !IsFreeForm && Copies.Select(copy => copy.Text).Append(Streamed.ToString())
        .Any(text => !string.IsNullOrWhiteSpace(text) && !JsonBody.IsWellFormed(Encoding.UTF8.GetBytes(text)));

    /// <summary>All the fragments so far.</summary>
    public StringBuilder Streamed { get; } = new();

    /// <summary>The fragments that are being held.</summary>
    public List<Piece> Fragments { get; } = [];

    /// <summary>The places where an event gives the whole of it.</summary>
    public List<Piece> Copies { get; } = [];

    /// <summary>The arguments that a call was announced with, which later events complete.</summary>
    public Piece? Start { get; set; }

    public List<Preview> Previews => field ??= [];

    /// <summary>Set if the provider has said that it will never be whole.</summary>
    public bool IsCutOff { get; set; }

    /// <summary>Holds the event that announces a tool call.</summary>
    public Piece? Opening { get; set; }

    public TextWindow? Window { get; set; }

    /// <summary>Some servers send a name in pieces, and others repeat it whole in every event.</summary>
    public void AddName(string? name) => Name = name is null || name == Name ? Name : Name + name;

    public void AddFragment(HeldEvent carrier, JsonElement fragment)
    {
        var text = fragment.Text!;
        Streamed.Append(text);
        if (Holding != Holding.Nothing)
        {
            Fragments.Add(new Piece(carrier, fragment, text));
        }
    }

    public void AddCopy(HeldEvent carrier, JsonElement value) => Copies.Add(new Piece(carrier, value, value.Text ?? value.GetRawText()));

    /// <summary>Lets go of every event that it holds.</summary>
    public void Release()
    {
        Opening?.Release();
        Start?.Release();
        (Opening, Start) = (null, null);
        if (isTool)
        {
            Previews.ForEach(preview => preview.Piece.Release());
            Previews.Clear();
        }

        Fragments.ForEach(piece => piece.Release());
        Fragments.Clear();
        Copies.ForEach(piece => piece.Release());
        Copies.Clear();
    }
}
