using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;

namespace Rein.Operator.Kube;

/// <summary>One object before and after a change. One side is null when it was added or deleted.</summary>
internal readonly record struct Change<T>(ObjectKey Key, T? Before, T? After)
    where T : class;

/// <summary>What an informer watches.</summary>
/// <param name="Path">The API path of a collection.</param>
/// <param name="Name">Narrows it to the one object of this name.</param>
internal sealed record WatchTarget(string Path, string? Name = null)
{
    /// <summary>The server ends each watch after about this long, which bounds how long a silent one can go unnoticed.</summary>
    public TimeSpan Renewal { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>A field selector. By default it is the name's.</summary>
    public string? Fields { get; init; } = Name is null ? null : $"metadata.name={Name}";

    public string With(string query) => Fields is null ? $"{Path}?{query}" : $"{Path}?fieldSelector={Uri.EscapeDataString(Fields)}&{query}";

    public override string ToString() => Name is null ? Path : $"{Path}/{Name}";
}

/// <summary>Keeps a copy of a collection current through expired versions, silent watches and outages. It never gives up.</summary>
/// <param name="api">The API server.</param>
/// <param name="target">The collection.</param>
/// <param name="read">Keeps what we need of an object, given what we kept of it last time.</param>
/// <param name="onChanges">Gets each event, and all the differences of a list at once, so that no half of one takes effect.</param>
/// <param name="time">The clock.</param>
/// <param name="logger">Told when the watch fails and when it recovers.</param>
internal sealed class Informer<T>(
    KubeApi api,
    WatchTarget target,
    Func<JsonNode, T?, T> read,
    Action<IReadOnlyList<Change<T>>> onChanges,
    TimeProvider time,
    ILogger logger) : IInformer
    where T : class
{
    private const int PageSize = 500;

    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<ObjectKey, T> _items = new();
    private readonly TaskCompletionSource _synced = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _lastHeard = time.GetTimestamp();
    private string? _resourceVersion;

    /// <summary>Raised when the server refuses the informer or cannot be reached.</summary>
    public event Action<Exception>? Failed;

    public WatchTarget Target => target;

    public Task Synced => _synced.Task;

    public TimeSpan Age => time.GetElapsedTime(Volatile.Read(ref _lastHeard));

    public ICollection<T> Items => _items.Values;

    public T? Find(ObjectKey key) => _items.GetValueOrDefault(key);

    public async Task RunAsync(CancellationToken stoppingToken)
    {
        var retry = FirstRetry;
        string? lastFailure = null;
        while (!stoppingToken.IsCancellationRequested)
        {
            var heardBefore = _lastHeard;
            try
            {
                _resourceVersion ??= await ListAsync(stoppingToken);
                await WatchAsync(stoppingToken);
                lastFailure = null;
            }
            catch (HttpRequestException error) when (error.StatusCode is HttpStatusCode.Gone or HttpStatusCode.GatewayTimeout)
            {
                // Our version is too old for the server, or after a restore too new. Only a list can say what we missed.
                _resourceVersion = null;
            }
            catch (Exception error)
            {
                if (error.Message != lastFailure && !stoppingToken.IsCancellationRequested)
                {
                    InformerLog.Failed(logger, target, error.Message);
                }

                lastFailure = error.Message;
                Failed?.Invoke(error);
            }

            // The usual end of a watch is followed at once by the next, so that no change waits for it.
            if (lastFailure is null && _resourceVersion is not null && time.GetElapsedTime(heardBefore) > LongestRetry)
            {
                retry = FirstRetry;
                continue;
            }

            await Task.Delay(retry, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            retry = retry * 2 < LongestRetry ? retry * 2 : LongestRetry;
        }
    }

    private static ObjectKey KeyOf(JsonNode item) => new((string?)item["metadata"]!["namespace"] ?? "", (string)item["metadata"]!["name"]!);

    private async Task<string> ListAsync(CancellationToken cancellationToken)
    {
        var listed = new Dictionary<ObjectKey, T>();
        JsonNode metadata;
        var next = "";
        do
        {
            var page = await api.GetAsync(target.With($"limit={PageSize}&continue={Uri.EscapeDataString(next)}"), cancellationToken);
            foreach (var item in page["items"]?.AsArray().OfType<JsonNode>() ?? [])
            {
                listed[KeyOf(item)] = read(item, Find(KeyOf(item)));
            }

            metadata = page["metadata"]!;
            next = (string?)metadata["continue"] ?? "";
        }
        while (next.Length > 0);

        Apply([.. listed.Keys.Union(_items.Keys).Select(key => new Change<T>(key, Find(key), listed.GetValueOrDefault(key)))]);
        _synced.TrySetResult();
        return (string)metadata["resourceVersion"]!;
    }

    private async Task WatchAsync(CancellationToken stoppingToken)
    {
        // The jitter keeps informers from renewing together. Our own deadline ends a watch that the server never does.
        var seconds = (int)Math.Ceiling(target.Renewal.TotalSeconds * (1 + (Random.Shared.NextDouble() / 4)));
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        deadline.CancelAfter(TimeSpan.FromSeconds(seconds) + (target.Renewal / 4));

        var query = $"watch=true&allowWatchBookmarks=true&timeoutSeconds={seconds}&resourceVersion={Uri.EscapeDataString(_resourceVersion!)}";
        await foreach (var watchEvent in api.WatchAsync(target.With(query), deadline.Token))
        {
            var type = (string?)watchEvent["type"];
            var item = watchEvent["object"]!;
            if (type == "ERROR")
            {
                throw new HttpRequestException((string?)item["message"], null, (HttpStatusCode?)(int?)item["code"]);
            }

            Apply(type == "BOOKMARK" ? [] : [ChangeOf(item, deleted: type == "DELETED")]);
            _resourceVersion = (string)item["metadata"]!["resourceVersion"]!;
        }

        Volatile.Write(ref _lastHeard, time.GetTimestamp());
    }

    private Change<T> ChangeOf(JsonNode item, bool deleted)
    {
        var before = Find(KeyOf(item));
        return new Change<T>(KeyOf(item), before, deleted ? null : read(item, before));
    }

    private void Apply(IReadOnlyList<Change<T>> changes)
    {
        Volatile.Write(ref _lastHeard, time.GetTimestamp());
        Keep(changes.Select(change => (change.Key, change.After)));
        try
        {
            onChanges(changes);
        }
        catch
        {
            // The server sends them again, and they must then still look like changes.
            Keep(changes.Select(change => (change.Key, change.Before)));
            throw;
        }
    }

    private void Keep(IEnumerable<(ObjectKey Key, T? Item)> items)
    {
        foreach (var (key, item) in items)
        {
            if (item is null)
            {
                _items.TryRemove(key, out _);
            }
            else
            {
                _items[key] = item;
            }
        }
    }
}

/// <summary>What every informer has, whatever it holds.</summary>
internal interface IInformer
{
    WatchTarget Target { get; }

    /// <summary>Completes when the first list has been delivered.</summary>
    Task Synced { get; }

    /// <summary>How long ago the server last showed that the copy is current.</summary>
    TimeSpan Age { get; }

    Task RunAsync(CancellationToken stoppingToken);
}

internal static partial class InformerLog
{
    [LoggerMessage(LogLevel.Warning, "The watch on {Target} failed and will be retried: {Reason}")]
    public static partial void Failed(ILogger logger, WatchTarget target, string reason);
}
