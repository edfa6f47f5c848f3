using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>Lets a reply through as it is, and shows each piece of JSON in it to a reader.</summary>
internal sealed class ReplyWatcher(Action<JsonElement> read) : IEventGuard
{
    private bool _missedSome;

    /// <summary>Called at the end of a stream, if all of it could be read.</summary>
    public Action? OnEnd { get; init; }

    public bool IsStrict => false;

    public bool IsHolding => false;

    public bool WantsRest => false;

    public ReadOnlyMemory<byte> KeepAlive => default;

    public ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken)
    {
        if (next is null)
        {
            (_missedSome ? null : OnEnd)?.Invoke();
            return default;
        }

        output.Add(next);
        try
        {
            using var json = new JsonBody(next.Data);
            read(json.Root);
        }
        catch (Exception error) when (error is InvalidDataException or MemoryLimitException)
        {
            _missedSome |= !next.Raw.Span.Trim(" \t\r\n"u8).IsEmpty;
        }

        return default;
    }

    public IEnumerable<NewEvent> EndWith(Refusal refusal) =>
        [new NewEvent("error", new JsonObject { ["error"] = new JsonObject { ["code"] = refusal.Reason, ["message"] = refusal.Message } }.ToUtf8())];
}
