using Microsoft.Extensions.Logging;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Xds;

namespace Rein.Operator.Credentials.Renewal;

/// <summary>Keeps one Credential's value fresh. Each has a loop of its own, so that a source which hangs holds up no other.</summary>
internal sealed partial class RenewalLoop(
    ObjectKey key,
    Distributor distributor,
    KeyFetcher fetcher,
    IIssuedKeyStore store,
    TimeProvider time,
    ILogger<RenewalLoop> logger)
{
    /// <summary>Timers stand still while a laptop sleeps, and expiry does not.</summary>
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan StoreRetry = TimeSpan.FromSeconds(2);

    private readonly Mailbox _woken = new();
    private readonly RenewalSchedule _schedule = new();
    private string? _fingerprint;
    private IssuedKey? _latest;

    public void Wake() => _woken.Ring();

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            var next = await TryStepAsync(cancellationToken);
            var sleep = Math.Clamp((next - time.GetUtcNow()).TotalMilliseconds, 0, LongestSleep.TotalMilliseconds);
            using var alarm = time.CreateTimer(_ => Wake(), null, TimeSpan.FromMilliseconds(Math.Ceiling(sleep)), Timeout.InfiniteTimeSpan);
            if (next > time.GetUtcNow())
            {
                await _woken.WaitAsync(cancellationToken);
            }

            cancellationToken.ThrowIfCancellationRequested();
        }
    }

    private async Task<DateTimeOffset> TryStepAsync(CancellationToken cancellationToken)
    {
        try
        {
            return await StepAsync(cancellationToken);
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            LogNotStored(key, error.Message);
            return time.GetUtcNow() + StoreRetry;
        }
    }

    /// <summary>Does whatever is due, and says when more will be.</summary>
    private async Task<DateTimeOffset> StepAsync(CancellationToken cancellationToken)
    {
        var catalog = distributor.Catalog;
        var stored = catalog.Issued.GetValueOrDefault(key);
        var credential = catalog.Credentials.Find(key);
        var reading = credential is null ? null : catalog.ReadingOf(credential);

        // Taking away the Secret that a source logs in with revokes what was fetched with it.
        if (credential is not { IsValid: true } || !credential.Spec.Source.IsRenewed() || reading?.Problem is not null)
        {
            (_latest, _fingerprint) = (null, null);
            await (stored is null ? Task.CompletedTask : store.RemoveAsync(key, cancellationToken));
            return DateTimeOffset.MaxValue;
        }

        if (reading is not { IsOverdue: false })
        {
            return DateTimeOffset.MaxValue;
        }

        var latest = Follow(reading, stored);
        var isRejected = stored?.IsRejected() == true && stored.Value == latest.Value;
        if (time.GetUtcNow() >= _schedule.Due(isRejected))
        {
            latest = await FetchAsync(credential, reading, latest, isRejected, cancellationToken);
            isRejected = false;
        }

        _latest = latest.ExpiresAt <= time.GetUtcNow() ? new IssuedKey(latest.SourceId) { Error = latest.Error } : latest;
        var wanted = _latest with { Rejected = isRejected ? stored!.Rejected : null };
        if (wanted != stored)
        {
            await store.SaveAsync(key, wanted, cancellationToken);
        }

        return _latest.ExpiresAt < _schedule.Due(isRejected) ? _latest.ExpiresAt.Value : _schedule.Due(isRejected);
    }

    /// <summary>Gives the value to go on from. A new leader takes over its predecessor's, and fetches no sooner than that would have.</summary>
    private IssuedKey Follow(SourceReading reading, IssuedKey? stored)
    {
        var known = _latest ?? stored;
        var latest = known?.SourceId == reading.SourceId ? known : new IssuedKey(reading.SourceId);
        if (_fingerprint != reading.Fingerprint)
        {
            _fingerprint = reading.Fingerprint;
            var isCurrent = latest.Fingerprint == reading.Fingerprint && latest.Error is null;
            _schedule.Reset((isCurrent ? latest.RenewAt : null) ?? DateTimeOffset.MinValue);
        }

        return latest;
    }

    private async Task<IssuedKey> FetchAsync(
        Resource<CredentialSpec> credential,
        SourceReading reading,
        IssuedKey before,
        bool isRejected,
        CancellationToken cancellationToken)
    {
        var started = time.GetUtcNow();
        if (isRejected)
        {
            _schedule.NoteRejection(started);
        }

        try
        {
            var fetched = await fetcher.FetchAsync(credential, reading, cancellationToken);
            var renewAt = _schedule.NoteSuccess(credential.Spec.Source, started, fetched.ExpiresAt);
            if (before.Error is not null)
            {
                LogRecovered(key);
            }

            return new IssuedKey(reading.SourceId)
            {
                Value = fetched.Value,
                Fingerprint = reading.Fingerprint,
                ExpiresAt = fetched.ExpiresAt,
                RenewAt = fetched.ExpiresAt is null ? null : renewAt,
            };
        }
        catch (FetchException error)
        {
            _schedule.NoteFailure(time.GetUtcNow());
            if (error.Message != before.Error)
            {
                LogFailed(key, credential.Spec.Source.KindPath(), error.Message);
            }

            return (error.IsWithdrawn ? new IssuedKey(reading.SourceId) : before) with { Error = error.Message };
        }
    }

    [LoggerMessage(LogLevel.Warning, "Credential {Key} could not be fetched, and will be tried again. {Path}: {Reason}")]
    private partial void LogFailed(ObjectKey key, string path, string reason);

    [LoggerMessage(LogLevel.Information, "Credential {Key} has been fetched")]
    private partial void LogRecovered(ObjectKey key);

    [LoggerMessage(LogLevel.Warning, "The value of Credential {Key} could not be stored, and will be tried again: {Reason}")]
    private partial void LogNotStored(ObjectKey key, string reason);
}
