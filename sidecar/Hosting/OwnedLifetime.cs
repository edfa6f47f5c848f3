using Microsoft.Extensions.Hosting;

namespace Rein.Sidecar.Hosting;

/// <summary>Leaves signals to whoever started the host. The default would stop it on SIGTERM while the app still needs it.</summary>
public sealed class OwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
