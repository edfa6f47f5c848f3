using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Rein.Harness.Overhead;

/// <summary>A process that the benchmark started on one core.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Process _process;

    public Child(int core, string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("taskset", ["--cpu-list", $"{core}", .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) => ShowUnlessRoutine(line.Data);
        _process.BeginErrorReadLine();
    }

    public bool HasExited => _process.HasExited;

    public TimeSpan CpuTime => _process.TotalProcessorTime;

    public double ResidentMegabytes => Megabytes("VmRSS:");

    public double PeakMegabytes => Megabytes("VmHWM:");

    public Task<string> ReadOutputAsync() => _process.StandardOutput.ReadToEndAsync();

    /// <summary>Reads its log and drops it, as a container runtime would read it.</summary>
    public void DiscardOutput() => _ = _process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);

    /// <exception cref="InvalidOperationException">The process exited or took too long.</exception>
    public async Task WaitUntilAsync(Func<Task<bool>> isReady)
    {
        var waited = Stopwatch.StartNew();
        while (!await isReady())
        {
            if (_process.HasExited || waited.Elapsed > Patience)
            {
                throw new InvalidOperationException($"This did not start: {string.Join(' ', _process.StartInfo.ArgumentList)}");
            }

            await Task.Delay(2);
        }
    }

    public Task WaitUntilListeningAsync(IPEndPoint endpoint) => WaitUntilAsync(async () =>
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(endpoint).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return socket.Connected;
    });

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static void ShowUnlessRoutine(string? line)
    {
        if (line?.StartsWith("info:", StringComparison.Ordinal) == false)
        {
            Console.Error.WriteLine(line);
        }
    }

    private double Megabytes(string field)
    {
        var line = File.ReadLines($"/proc/{_process.Id}/status").First(line => line.StartsWith(field, StringComparison.Ordinal));
        return double.Parse(line[field.Length..^"kB".Length], CultureInfo.InvariantCulture) / 1024;
    }
}
