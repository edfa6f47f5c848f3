using Rein.Cli.Terminal;
using Rein.Common.Files;

namespace Rein.Cli.Workspaces.Running;

/// <summary>
/// Takes all that rein says while a program runs, since that program may be drawing on the terminal. Where standard error is no terminal,
/// the lines go there as well.
/// </summary>
internal sealed class RunLog : IDisposable
{
    private const int LogsKept = 100;
    private const long MaxCharacters = 10 * 1024 * 1024;

    private readonly Lock _lock = new();
    private StreamWriter? _file;
    private long _written;
    private bool _isClosed;

    public RunLog(string stateDirectory, string agent)
    {
        Path = System.IO.Path.Combine(stateDirectory, "logs", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{agent}-{Environment.ProcessId}.log");
        Messages.Diversion = Write;
    }

    public string Path { get; }

    /// <summary>A run with nothing to say leaves no file.</summary>
    public bool Exists => _file is not null;

    public void Dispose()
    {
        lock (_lock)
        {
            (Messages.Diversion, _isClosed) = (null, true);
            _file?.Dispose();
        }
    }

    private void Write(string line)
    {
        lock (_lock)
        {
            if (Console.IsErrorRedirected)
            {
                Console.Error.WriteLine(line);
            }

            try
            {
                if (!_isClosed && (_written += line.Length) <= MaxCharacters)
                {
                    (_file ??= Open()).WriteLine($"{DateTime.UtcNow:HH:mm:ss} {line}");
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A full disk must not end the run. The ledger and the summary have the same facts.
            }
        }
    }

    private StreamWriter Open()
    {
        var folder = System.IO.Path.GetDirectoryName(Path)!;
        PrivateDirectory.Create(folder);
        Directory.GetFiles(folder, "*.log").Order(StringComparer.Ordinal).SkipLast(LogsKept - 1).ToList().ForEach(File.Delete);
        return new StreamWriter(Path) { AutoFlush = true };
    }
}
