using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Turns away the agent's connections past a number. Kestrel's own limit gives no reason, and would turn away the probes too.</summary>
internal sealed partial class ConnectionLimit(long most, string agent, ILogger<ConnectionLimit> logger)
{
    private const long WarningIntervalMs = 60_000;

    /// <summary>Closing before the client has spoken would reset the connection, and lose the answer.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Allowance _open = new(most);
    private readonly Allowance _refusing = new(most / 8);
    private long _nextWarning;

    public async Task HandleAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        var isAdmitted = _open.TryTake(1);
        if (!isAdmitted && !_refusing.TryTake(1))
        {
            return;
        }

        try
        {
            await (isAdmitted ? next(connection) : HttpHandlers.IgnoreHangUpAsync(RefuseAsync(connection)));
        }
        finally
        {
            (isAdmitted ? _open : _refusing).Return(1);
        }
    }

    private async Task RefuseAsync(ConnectionContext connection)
    {
        if (Environment.TickCount64 >= _nextWarning)
        {
            _nextWarning = Environment.TickCount64 + WarningIntervalMs;
            LogFull(most);
        }

        using var patience = new CancellationTokenSource(Patience);
        if (await Opening.PeekAsync(connection.Transport.Input, patience.Token) is { Kind: OpeningKind.Http1 })
        {
            await ProxyListener.RefuseAsync(connection, agent, Refusal.Overloaded($"already has {most} connections open"));
        }
    }

    [LoggerMessage(LogLevel.Warning, "Refusing new connections, because {Count} are open. A higher memory limit allows more.")]
    private partial void LogFull(long count);
}
