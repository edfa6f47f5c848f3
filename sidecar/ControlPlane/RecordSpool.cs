using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rein.Protos;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Keeps records in memory until the ledger has them on disk. They are numbered, so one that is sent twice is stored once.</summary>
internal sealed class RecordSpool(LedgerClient ledger, ControlPlaneOptions options, TimeProvider time) : BackgroundService, IRecordSpool
{
    private const int MaxBatchBytes = 512 * 1024;

    /// <summary>Gathers a batch. It is also about how long a record is at risk if the sidecar is killed.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LastChance = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private readonly Queue<ByteString> _records = [];
    private readonly Dictionary<string, long> _lost = [];
    private readonly SemaphoreSlim _waiting = new(0);
    private readonly string _id = Guid.NewGuid().ToString("N");
    private long _delivered;
    private long _bytes;

    public long Bytes => Volatile.Read(ref _bytes);

    public bool IsFull => Bytes >= options.SpoolBytes;

    public void Add(TrafficRecord record, string agent, bool mustKeep)
    {
        var json = UnsafeByteOperations.UnsafeWrap(record.ToJson());
        lock (_lock)
        {
            if (IsFull && !mustKeep)
            {
                _lost[agent] = _lost.GetValueOrDefault(agent) + 1;
                return;
            }

            Enqueue(json);
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        using var patience = new CancellationTokenSource(LastChance);
        await TryDeliverAsync(upTo: long.MaxValue, patience.Token);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await _waiting.WaitAsync(stoppingToken);
            await Task.Delay(Linger, stoppingToken);

            // What arrives meanwhile waits for the next round, or a busy sidecar would send a few records at a time without pause.
            var newest = NewestNumber();
            while (!await TryDeliverAsync(upTo: newest, stoppingToken))
            {
                await Task.Delay(Retry, stoppingToken);
            }
        }
    }

    private async Task<bool> TryDeliverAsync(long upTo, CancellationToken cancellationToken)
    {
        try
        {
            while (_delivered < upTo && NextBatch() is { Records.Count: > 0 } batch)
            {
                await ledger.AppendAsync(batch, cancellationToken);
                Remove(batch.Records.Count);
            }

            return true;
        }
        catch (Exception error) when (error is RpcException or OutOfMemoryException)
        {
            return false;
        }
    }

    private long NewestNumber()
    {
        lock (_lock)
        {
            return _delivered + _records.Count;
        }
    }

    private RecordBatch NextBatch()
    {
        lock (_lock)
        {
            var batch = new RecordBatch { SpoolId = _id, First = _delivered + 1 };
            var size = 0;
            foreach (var record in _records.TakeWhile(_ => size < MaxBatchBytes))
            {
                batch.Records.Add(record);
                size += record.Length;
            }

            return batch;
        }
    }

    private void Remove(int count)
    {
        lock (_lock)
        {
            _delivered += count;
            for (; count > 0; count--)
            {
                _bytes -= _records.Dequeue().Length;
            }

            foreach (var (agent, lost) in _lost)
            {
                var gap = new JsonObject { ["time"] = time.GetUtcNow(), ["agent_id"] = agent, ["verdict"] = "gap", ["count"] = lost };
                Enqueue(ByteString.CopyFromUtf8(gap.ToJsonString()));
            }

            _lost.Clear();
        }
    }

    private void Enqueue(ByteString json)
    {
        _records.Enqueue(json);
        _bytes += json.Length;
        if (_waiting.CurrentCount == 0)
        {
            _waiting.Release();
        }
    }
}
