using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>
/// What feedback needs of a wire format: to answer a reply's tool calls in place of the agent, and to show the client the reply to that
/// as more of the first. There is one for each reply that the client sees, across all its attempts.
/// </summary>
internal abstract class Continuation
{
    private bool _hasSentText;
    private bool _needsBreak;

    /// <summary>Whether the events so far must wait, because they would be invalid without a call that may follow.</summary>
    public virtual bool Waits => false;

    /// <summary>False during the first attempt.</summary>
    protected bool IsContinuing { get; private set; }

    /// <summary>Takes note of an event of the current attempt, or of all of it if it is not streamed.</summary>
    public abstract void Read(JsonElement next, bool isWhole);

    /// <summary>Edits an event that is about to be sent. False if the client must not get it.</summary>
    public abstract bool Adapt(JsonBody next, bool isWhole);

    /// <summary>Edits a request so that it holds the attempt and a result for each call. False if that cannot be done.</summary>
    /// <param name="request">The request of the attempt that has just ended.</param>
    /// <param name="resultOf">Gives the result for a call's id, or else for its position.</param>
    public bool TryAnswer(JsonBody request, Func<string?, int, string> resultOf)
    {
        var isAnswered = Answer(request, resultOf);
        (IsContinuing, _needsBreak) = (true, _hasSentText);
        return isAnswered;
    }

    /// <summary>For an attempt whose calls stay unanswered, in an API where the provider keeps them and will want their results.</summary>
    /// <param name="request">The request of that attempt.</param>
    /// <param name="traceId">Names the completion that the client gets in its place.</param>
    /// <param name="resultOf">Gives the result for a call's id, or else for its position.</param>
    public virtual void Abandon(JsonElement request, string traceId, Func<string?, int, string> resultOf)
    {
    }

    /// <summary>It also forgets the attempt, except for what the client is still to get of one that was not streamed.</summary>
    protected abstract bool Answer(JsonBody request, Func<string?, int, string> resultOf);

    /// <summary>For a format in which a client joins all texts: starts a new paragraph at the first text of an attempt.</summary>
    protected void Separate(JsonBody next, JsonElement text)
    {
        if (text.Text is not { Length: > 0 } words)
        {
            return;
        }

        if (_needsBreak)
        {
            next.Replace(text, $"\n\n{words}");
        }

        (_hasSentText, _needsBreak) = (true, false);
    }
}

/// <summary>An object whose strings arrive in pieces.</summary>
internal sealed class GrowingObject(JsonObject start)
{
    private readonly Dictionary<string, StringBuilder> _texts = [];

    public JsonObject Start => start;

    public void Append(string field, string? text)
    {
        if (text is not null)
        {
            _texts.TryAdd(field, new StringBuilder(start[field] is JsonValue known ? known.ToString() : ""));
            _texts[field].Append(text);
        }
    }

    public JsonObject Finish()
    {
        foreach (var (field, text) in _texts)
        {
            start[field] = text.ToString();
        }

        return start;
    }
}
