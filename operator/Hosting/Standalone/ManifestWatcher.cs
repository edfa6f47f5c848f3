using Rein.Operator.Manifests;
using Rein.Operator.Xds;
using Rein.Policy.Documents;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Reads the manifests at a path again whenever they are saved.</summary>
internal sealed class ManifestWatcher : IDisposable
{
    /// <summary>Catches what file events miss: swapped links, network drives, and a Credential's own file.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    /// <summary>Lets an editor finish writing.</summary>
    private static readonly TimeSpan SettleTime = TimeSpan.FromMilliseconds(25);

    /// <summary>Editors empty or remove a file on the way to saving it, and that must not lift a block even for a moment.</summary>
    private static readonly TimeSpan RemovalDelay = TimeSpan.FromSeconds(1);

    private readonly string _path;
    private readonly TimeProvider _time;
    private readonly FileSystemWatcher _events;
    private readonly Mailbox _touched = new();
    private readonly SortedDictionary<string, Known> _known = new(StringComparer.Ordinal);

    /// <exception cref="FileNotFoundException">There is nothing at the path.</exception>
    public ManifestWatcher(string path, TimeProvider time)
    {
        ManifestPaths.In(path);
        _path = path;
        _time = time;
        _events = new FileSystemWatcher(Directory.Exists(path) ? path : Path.GetDirectoryName(Path.GetFullPath(path))!);
        _events.Changed += Touch;
        _events.Created += Touch;
        _events.Deleted += Touch;
        _events.Renamed += Touch;
        _events.EnableRaisingEvents = true;
    }

    /// <summary>Returns when the files may have changed.</summary>
    public async Task WaitAsync(CancellationToken cancellationToken)
    {
        using (_time.CreateTimer(_ => _touched.Ring(), null, PollInterval, Timeout.InfiniteTimeSpan))
        {
            await _touched.WaitAsync(cancellationToken);
        }

        await Task.Delay(SettleTime, _time, cancellationToken);
    }

    public IReadOnlyList<ManifestFile> Read()
    {
        IReadOnlyList<string> present;
        try
        {
            present = ManifestPaths.In(_path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [.. _known.Keys.Select(file => Unreadable(file, error))];
        }

        var files = present.Union(_known.Keys).Order(StringComparer.Ordinal).ToList();
        return [.. files.Select(file => Read(file, present.Contains(file))).OfType<ManifestFile>()];
    }

    public void Dispose() => _events.Dispose();

    private ManifestFile? Read(string file, bool exists)
    {
        byte[] content;
        try
        {
            content = exists ? ManifestPaths.Read(file) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Unreadable(file, error);
        }

        var known = _known.GetValueOrDefault(file);
        if (content.Length == 0)
        {
            return known is null ? null : KeepBriefly(file, known);
        }

        var parsed = known is not null && content.AsSpan().SequenceEqual(known.Content) ? known.Parsed : ManifestReader.Read(file, content);
        _known[file] = new Known(content, parsed);
        return parsed;
    }

    private ManifestFile? KeepBriefly(string file, Known known)
    {
        var goneSince = known.GoneSince ?? _time.GetTimestamp();
        _known[file] = known with { GoneSince = goneSince };
        if (_time.GetElapsedTime(goneSince) < RemovalDelay)
        {
            return known.Parsed;
        }

        _known.Remove(file);
        return null;
    }

    private static ManifestFile Unreadable(string file, Exception error) =>
        new(file) { Diagnostics = [new Diagnostic(Severity.Error, file, 1, $"cannot be read: {error.Message}")] };

    private void Touch(object sender, FileSystemEventArgs change) => _touched.Ring();

    private sealed record Known(byte[] Content, ManifestFile Parsed, long? GoneSince = null);
}
