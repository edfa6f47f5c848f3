namespace Rein.Operator.Benchmarks.Scale;

/// <summary>The simulated sidecars of every Agent but the watched one.</summary>
internal static class CrowdProcess
{
    public const string Role = "crowd";

    public static async Task RunAsync(Fleet fleet)
    {
        var sidecars = SimulatedSidecar.Of(fleet.Agents.Where(agent => agent != Fleet.Watched));
        var start = new TaskCompletionSource();
        var served = Task.CompletedTask;
        await Child.ServeAsync<Order, Totals>(async order =>
        {
            if (order.PrepareFor is { } address)
            {
                start = new TaskCompletionSource();
                served = SimulatedSidecar.ConnectAsync(sidecars, address, start.Task);
            }
            else if (order.Connect)
            {
                start.SetResult();
                await served;
            }

            return new Totals(sidecars.Sum(sidecar => sidecar.Messages), sidecars.Sum(sidecar => sidecar.Retries));
        });
    }

    /// <summary>With neither, it only asks for the totals.</summary>
    public sealed record Order(OperatorAddress? PrepareFor = null, bool Connect = false);

    public sealed record Totals(int Messages, int Retries);
}
