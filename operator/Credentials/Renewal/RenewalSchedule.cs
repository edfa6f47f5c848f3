using Rein.Common;
using Rein.Common.Channels;
using Rein.Operator.Api;

namespace Rein.Operator.Credentials.Renewal;

/// <summary>When one Credential's value is next to be fetched.</summary>
internal sealed class RenewalSchedule
{
    private const double ShareOfLifetime = 0.75;

    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan DefaultInterval = TimeSpan.FromMinutes(5);

    /// <summary>A password manager may ask for a touch each time.</summary>
    private static readonly TimeSpan CommandInterval = TimeSpan.FromHours(1);

    private DateTimeOffset _planned;
    private DateTimeOffset _coolsDownAt;
    private TimeSpan _retry = Shortest;

    /// <summary>How long a new value serves before it is replaced. Null if it neither expires nor has a limit.</summary>
    public static TimeSpan? UsefulLife(DateTimeOffset now, DateTimeOffset? expiresAt, TimeSpan? limit) =>
        new[] { (expiresAt - now) * ShareOfLifetime, limit }.Min();

    public DateTimeOffset Due(bool isRejected) => isRejected && _coolsDownAt < _planned ? _coolsDownAt : _planned;

    /// <summary>Starts afresh, for a source that is new or whose inputs have changed.</summary>
    public void Reset(DateTimeOffset due) => (_planned, _retry) = (due, Shortest);

    public void NoteRejection(DateTimeOffset now) => _coolsDownAt = now + Rejections.CoolDown;

    /// <summary>Gives the time of the next fetch.</summary>
    public DateTimeOffset NoteSuccess(CredentialSource source, DateTimeOffset now, DateTimeOffset? expiresAt)
    {
        var wait = UsefulLife(now, expiresAt, Durations.Parse(source.RefreshEvery)) ?? (source.Command is null ? DefaultInterval : CommandInterval);
        Reset(now + (wait > Shortest ? wait : Shortest));
        return _planned;
    }

    public void NoteFailure(DateTimeOffset now)
    {
        _planned = now + _retry;
        _retry = _retry * 2 < LongestRetry ? _retry * 2 : LongestRetry;
    }
}
