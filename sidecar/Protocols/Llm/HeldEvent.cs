using System.Text.Json;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>An event of a reply that waits, whole, until nothing holds it. If no rule edits it, it goes on byte for byte.</summary>
internal sealed class HeldEvent(StreamEvent source, JsonBody? json) : IDisposable
{
    /// <summary>About what an event takes beside its own bytes, most of it for the index of its JSON.</summary>
    public const int Overhead = 1024;

    public StreamEvent Source => source;

    public JsonBody? Json => json;

    public int Holds { get; set; }

    public bool IsDropped { get; set; }

    /// <inheritdoc cref="StreamEvent.CarriesCall"/>
    public bool CarriesCall { get; set; }

    public StreamEvent ToSend()
    {
        var edited = json is { IsEdited: true } ? source.WithData(json.ToArray()) : source;
        return CarriesCall ? edited with { CarriesCall = true } : edited;
    }

    public void Dispose() => json?.Dispose();
}

/// <summary>A value in an event, which keeps the event from going on until it is released.</summary>
internal sealed class Piece
{
    private readonly HeldEvent _event;
    private readonly JsonElement _value;

    public Piece(HeldEvent held, JsonElement value, string text)
    {
        (_event, _value, Text) = (held, value, text);
        held.Holds++;
    }

    /// <summary>The string, or the JSON of any other value.</summary>
    public string Text { get; }

    public bool IsText => _value.IsText;

    /// <summary>Puts a text in place of the text of several pieces. The first gets all of it.</summary>
    public static void Rewrite(IEnumerable<Piece> pieces, string text)
    {
        foreach (var piece in pieces)
        {
            piece.Rewrite(text);
            text = "";
        }
    }

    public void Rewrite(string text) =>
        _event.Json!.Replace(_value, _value.IsText ? JsonReading.Quote(text) : System.Text.Encoding.UTF8.GetBytes(text));

    public void Release() => _event.Holds--;
}
