using Google.Protobuf;
using Rein.Common.Channels;
using Rein.Protos;

namespace Rein.Sidecar.Core.Keys;

/// <summary>One Credential's exchanged tokens, by subject. Calls that arrive together share one exchange, and no failure is kept.</summary>
internal sealed class SubjectTokens(CredentialConfig config)
{
    private const int Capacity = 1000;

    private readonly Lock _lock = new();
    private readonly Dictionary<ByteString, Task<Entry>> _entries = [];

    /// <param name="subjectToken">What the client presented.</param>
    /// <param name="exchange">Asks the operator. It belongs to no one caller, so it has its own deadline.</param>
    /// <param name="now">The time.</param>
    public async Task<HeldValue> GetAsync(string subjectToken, Func<Task<ExchangeResponse>> exchange, DateTimeOffset now)
    {
        var subject = Rejections.HashOf(subjectToken);
        Task<Entry>? entry;
        lock (_lock)
        {
            if (!_entries.TryGetValue(subject, out entry) || !IsUsable(entry, now))
            {
                // An upstream that rejects every token must not cause an exchange for every call.
                var followsRejection = entry is { IsCompletedSuccessfully: true, Result.Value.WasRejected: true };
                MakeRoom(now);
                entry = _entries[subject] = Task.Run(() => ExchangeAsync(exchange, now, followsRejection));
            }
        }

        return (await entry).Value;
    }

    private static bool IsUsable(Task<Entry> entry, DateTimeOffset now) => entry switch
    {
        { IsCompleted: false } => true,
        { IsCompletedSuccessfully: true, Result: var known } => now < known.Until && (!known.Value.WasRejected || now < known.CoolsDownAt),
        _ => false,
    };

    private async Task<Entry> ExchangeAsync(Func<Task<ExchangeResponse>> exchange, DateTimeOffset now, bool followsRejection)
    {
        var answer = await exchange();
        var coolsDownAt = followsRejection ? now + Rejections.CoolDown : now;
        return new Entry(new HeldValue(config, answer.Token), now + answer.CacheFor.ToTimeSpan(), coolsDownAt);
    }

    private void MakeRoom(DateTimeOffset now)
    {
        foreach (var (subject, entry) in _entries)
        {
            if (!IsUsable(entry, now) || _entries.Count >= Capacity)
            {
                _entries.Remove(subject);
            }
        }
    }

    private sealed record Entry(HeldValue Value, DateTimeOffset Until, DateTimeOffset CoolsDownAt);
}
