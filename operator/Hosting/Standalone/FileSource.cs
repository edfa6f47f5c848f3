using System.Text;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Manifests;
using Rein.Operator.Xds;
using Rein.Policy.Documents;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Feeds the distributor from manifest files, as the informers do in a cluster.</summary>
internal sealed partial class FileSource(
    StandaloneOptions options,
    Neighbours neighbours,
    GrantFiles grants,
    Distributor distributor,
    ChangeLog changes,
    SigningKey key,
    ILogger<FileSource> logger) : BackgroundService
{
    private readonly Lock _lock = new();
    private readonly ManifestWatcher _watcher = new(options.ManifestPath, options.Time);
    private readonly ManifestLoader _loader = new(options.Namespace);
    private readonly BlockOverrides _overrides = new(options, neighbours);
    private readonly PolicyBlocks _policyBlocks = new(options.SharedDirectory);
    private readonly LimitOverrides _limits = new(options);
    private readonly ManifestFile[] _fromFlags =
        [.. options.FlagManifests.Select(flag => ManifestReader.Read(flag.Key, Encoding.UTF8.GetBytes(flag.Value)))];

    private IReadOnlyList<ManifestFile>? _written;
    private IReadOnlyList<ManifestFile> _files = [];
    private LoadResult _loaded = new("", Catalog.Empty, []);

    public string Namespace => _loaded.Namespace;

    /// <summary>The files that the user wrote, as they were last read.</summary>
    public IReadOnlyList<ManifestFile> Written => _written ?? [];

    /// <exception cref="UserException">The manifests have errors.</exception>
    public void LoadFirst()
    {
        Reload();
        if (_loaded.HasErrors)
        {
            throw new UserException($"{options.ManifestPath} has errors, so Rein did not start.");
        }

        distributor.MarkSynced();
    }

    public void Reload()
    {
        lock (_lock)
        {
            RefreshBlocks();

            _written = options.ReadsManifestsOnce && _written is not null ? _written : _watcher.Read();

            // Grants come first, so that a manifest of the same name replaces one.
            IReadOnlyList<ManifestFile> files = [.. grants.ReadAll(), .. _written, .. _fromFlags];
            var previous = _loaded;
            var wasSaved = !files.SequenceEqual(_files, ReferenceEqualityComparer.Instance);
            _files = files;
            _loaded = _loader.Load(files);

            var appeared = _loaded.Diagnostics.Except(previous.Diagnostics).ToList();
            appeared.ForEach(options.Report);
            Publish(Environment.UserName);

            if (distributor.Synced.IsCompleted && appeared.Any(diagnostic => diagnostic.Severity == Severity.Error))
            {
                LogRefused();
            }
            else if (distributor.Synced.IsCompleted && wasSaved && !_loaded.HasErrors)
            {
                LogApplied(options.ManifestPath);
            }
        }
    }

    /// <summary>Takes up the blocks that other processes have made. Those have recorded them.</summary>
    public void RefreshBlocks()
    {
        lock (_lock)
        {
            if (_overrides.Refresh() | _policyBlocks.Refresh() | _limits.Refresh() && distributor.Synced.IsCompleted)
            {
                Publish(user: null);
            }
        }
    }

    /// <summary>Like <c>kubectl patch</c>: it holds until the Agent's manifest changes its mind.</summary>
    public void SetBlocked(ObjectKey agent, bool blocked, string? reason, string user)
    {
        lock (_lock)
        {
            RefreshBlocks();
            _overrides.Set(_loaded.Catalog.FindAgent(agent)!, blocked, reason);
            Publish(user);
        }
    }

    /// <summary>For a connector, a run or all agents. False if there was no such block to lift.</summary>
    public bool SetBlocked(string ns, BlockScope scope, bool blocked, string? reason, string user)
    {
        lock (_lock)
        {
            RefreshBlocks();
            var isDone = _policyBlocks.Set(ns, scope, blocked, reason);
            Publish(user);
            return isDone;
        }
    }

    public void ChangeLimits(ObjectKey policy, LimitsChange change, string user)
    {
        lock (_lock)
        {
            RefreshBlocks();
            _limits.Set(_loaded.Catalog, policy, change);
            Publish(user);
        }
    }

    public override void Dispose()
    {
        _watcher.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await _watcher.WaitAsync(stoppingToken);
            Reload();
        }
    }

    private void Publish(string? user)
    {
        var blocked = _policyBlocks.ApplyTo(_overrides.ApplyTo(_limits.ApplyTo(_loaded.Catalog)));
        var catalog = blocked
            with
        { UpstreamCaBundle = options.UpstreamCaBundle, UpstreamProxy = options.UpstreamProxy, ApprovalKey = key.PublicPem };
        var before = distributor.Catalog;
        distributor.Update(current => catalog with { Issued = current.Issued }, ChangeScope.Cluster);

        foreach (var change in user is not null && distributor.Synced.IsCompleted ? LocalLedger.Differences(before, catalog) : [])
        {
            changes.Add(change, user!, options.Time.GetUtcNow());
        }
    }

    [LoggerMessage(LogLevel.Information, "Applied {Path}")]
    private partial void LogApplied(string path);

    [LoggerMessage(LogLevel.Warning, "A file with errors was not applied. Its last good version stays, with any block that it asks for.")]
    private partial void LogRefused();
}
