namespace Rein.Cli.Terminal;

/// <summary>Turns a signal into a cancellation, so that work which was under way can clean up.</summary>
internal sealed class Interruption : IDisposable
{
    private const int KilledBySignal = 128;

    private readonly CancellationTokenSource _source = new();
    private readonly Signals _signals;

    public Interruption() => _signals = Signals.All(signal =>
    {
        ExitCode = KilledBySignal + Signals.NumberOf(signal);
        _source.Cancel();
    });

    public CancellationToken Token => _source.Token;

    /// <summary>As a shell would report the signal.</summary>
    public int ExitCode { get; private set; }

    public void Dispose()
    {
        _signals.Dispose();
        _source.Dispose();
    }
}
