using Rein.Policy;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>
/// Redacts a text while it streams. The rules see the held fragments after some of the text that has gone, so a label or the start
/// of a match still counts. Fragments go on whole, and are edited only if a rule changes them.
/// </summary>
internal sealed class TextWindow(ReplyRules rules, RuleForecast forecast)
{
    private const int ContextLength = 256;

    /// <summary>The end of the text that has gone, as the model wrote it.</summary>
    private string _context = "";

    /// <summary>Releases the fragments that no later text can change the redaction of.</summary>
    /// <param name="held">The fragments that are waiting. Those released are removed.</param>
    /// <param name="isComplete">Whether the text has ended.</param>
    /// <param name="cancellationToken">Ends the call.</param>
    public async ValueTask<Refusal?> AdvanceAsync(List<Piece> held, bool isComplete, CancellationToken cancellationToken)
    {
        var pending = string.Concat(held.Select(piece => piece.Text));
        var isForced = isComplete || pending.Length > HoldBack.Limit;
        var (count, length) = FragmentsWithin(held, isForced ? pending.Length : HoldBack.SafeLength(pending, forecast));
        if (count == 0)
        {
            return null;
        }

        var head = _context + pending[..length];
        var whole = await RedactAsync(_context + pending, cancellationToken);
        if (whole.Refusal is null && whole.Text == _context + pending)
        {
            Release(held, count, head[Math.Max(0, head.Length - ContextLength)..]);
            return null;
        }

        var redacted = length == pending.Length ? whole : await RedactAsync(head, cancellationToken);
        var gone = await RedactAsync(_context, cancellationToken);
        var refusal = whole.Refusal ?? redacted.Refusal ?? gone.Refusal;

        // If these differ, a match runs across the cut, and it waits until it can be replaced in one piece.
        if (refusal is not null || !whole.Text.StartsWith(redacted.Text, StringComparison.Ordinal))
        {
            return refusal;
        }

        var text = redacted.Text[redacted.Text.AsSpan().CommonPrefixLength(gone.Text)..];
        if (text != pending[..length])
        {
            Piece.Rewrite(held.Take(count), text);
        }

        Release(held, count, await ContextAfterAsync(head, redacted.Text, cancellationToken));
        return null;
    }

    private static (int Count, int Length) FragmentsWithin(List<Piece> held, int limit)
    {
        var (count, length) = (0, 0);
        while (count < held.Count && length + held[count].Text.Length <= limit)
        {
            length += held[count++].Text.Length;
        }

        return (count, length);
    }

    private ValueTask<Judged> RedactAsync(string text, CancellationToken cancellationToken) =>
        rules.JudgeTextAsync(text, isExcerpt: true, cancellationToken);

    /// <summary>The start of a match that may still be growing is kept, or the rest of it would no longer be recognised.</summary>
    private async ValueTask<string> ContextAfterAsync(string gone, string redacted, CancellationToken cancellationToken)
    {
        var shorter = gone[Math.Max(0, gone.Length - ContextLength)..];
        var isEnough = gone.Length is <= ContextLength or > HoldBack.Limit
            || redacted.EndsWith((await RedactAsync(shorter, cancellationToken)).Text, StringComparison.Ordinal);
        return isEnough ? shorter : gone;
    }

    private void Release(List<Piece> held, int count, string context)
    {
        held[..count].ForEach(piece => piece.Release());
        held.RemoveRange(0, count);
        _context = context;
    }
}
