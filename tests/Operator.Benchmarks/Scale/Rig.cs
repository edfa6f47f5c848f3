using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>An operator and its sidecars. The watched Agent's run in this process, so that they do not queue behind the crowd's own work.</summary>
internal sealed class Rig(Fleet fleet) : IDisposable
{
    /// <summary>As in the operator's image.</summary>
    private static readonly (string, string) YoungHeap = ("DOTNET_GCgen0size", "2000000");

    private readonly List<SimulatedSidecar> _watched = SimulatedSidecar.Of([Fleet.Watched]);
    private Child? _operator;
    private int _generation = 1;

    public Fleet Fleet { get; } = fleet;

    public Child Operator => _operator!;

    public Child Crowd { get; } = new(CrowdProcess.Role, fleet, "Rein.Operator.Benchmarks", ("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", "1"));

    /// <summary>Kills the operator if there is one, starts another, and connects only the watched Agent's sidecars.</summary>
    public async Task StartOperatorAsync()
    {
        _operator?.Dispose();
        _operator = new Child(OperatorProcess.Role, Fleet, "rein-operator", YoungHeap);
        var address = await _operator.HearAsync<OperatorAddress>();
        await SimulatedSidecar.ConnectAsync(_watched, address, start: Task.CompletedTask);
        await Crowd.AskAsync<CrowdProcess.Totals>(new CrowdProcess.Order(PrepareFor: address));
        await SettleAsync();
    }

    public Task<CrowdProcess.Totals> ConnectCrowdAsync() => Crowd.AskAsync<CrowdProcess.Totals>(new CrowdProcess.Order(Connect: true));

    public Task<CrowdProcess.Totals> CrowdTotalsAsync() => Crowd.AskAsync<CrowdProcess.Totals>(new CrowdProcess.Order());

    /// <summary>Blocks the watched Agent and lifts the block. Gives the block's time in milliseconds.</summary>
    public Task<double> BlockOneAsync(TimeSpan rest) => FlipAsync(blocked => Fleet.Agent(Fleet.Watched, blocked, ++_generation), rest);

    public Task<double> BlockAllAsync(TimeSpan rest) => FlipAsync(blocked => Fleet.KillSwitch(blocked, ++_generation), rest);

    /// <summary>Lets messages that are on their way arrive.</summary>
    public static Task SettleAsync() => Task.Delay(TimeSpan.FromSeconds(2));

    public void Dispose()
    {
        _operator?.Dispose();
        Crowd.Dispose();
    }

    private async Task<double> FlipAsync(Func<bool, JsonObject> resource, TimeSpan rest)
    {
        var milliseconds = await ApplyAsync(resource(true));
        await Task.Delay(rest);
        await ApplyAsync(resource(false));
        await Task.Delay(rest);
        return milliseconds;
    }

    /// <summary>Timestamps come from the system's monotonic clock, so those of two processes compare.</summary>
    private async Task<double> ApplyAsync(JsonObject resource)
    {
        var sent = Stopwatch.GetTimestamp();
        return Stopwatch.GetElapsedTime(sent, await Operator.AskAsync<long>(resource)).TotalMilliseconds;
    }
}
