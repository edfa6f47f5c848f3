using System.Diagnostics;
using System.Text.Json;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>This program in another role, in a process of its own. It answers each line of JSON with one, and exits when its input ends.</summary>
internal sealed class Child : IDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;

    /// <param name="role">Its first argument.</param>
    /// <param name="fleet">Its second.</param>
    /// <param name="settingsOf">The program whose runtime settings, such as the garbage collector's, it runs with.</param>
    /// <param name="variables">For its environment.</param>
    public Child(string role, Fleet fleet, string settingsOf, params (string Name, string Value)[] variables)
    {
        var settings = Path.Combine(AppContext.BaseDirectory, $"{settingsOf}.runtimeconfig.json");
        var start = new ProcessStartInfo("dotnet", ["exec", "--runtimeconfig", settings, typeof(Child).Assembly.Location, role, $"{fleet.Size}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
    }

    public TimeSpan ProcessorTime => Current.TotalProcessorTime;

    public double PeakResidentMegabytes => Current.PeakWorkingSet64 / 1e6;

    private Process Current
    {
        get
        {
            _process.Refresh();
            return _process;
        }
    }

    /// <summary>
    /// For the child. Each question goes through the thread pool's queue, behind whatever is there, as one from a socket would.
    /// It reads on meanwhile, so that it never outlives its parent.
    /// </summary>
    public static Task ServeAsync<TQuestion, TAnswer>(Func<TQuestion, Task<TAnswer>> answer)
    {
        void Read()
        {
            while (Console.ReadLine() is { } line)
            {
                ThreadPool.QueueUserWorkItem(async _ => Say(await answer(JsonSerializer.Deserialize<TQuestion>(line)!)));
            }
        }

        return Task.Factory.StartNew(Read, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>For the child.</summary>
    public static void Say<T>(T answer) => Console.WriteLine(JsonSerializer.Serialize(answer));

    public Task<TAnswer> AskAsync<TAnswer>(object question)
    {
        _process.StandardInput.WriteLine(JsonSerializer.Serialize(question));
        return HearAsync<TAnswer>();
    }

    public async Task<TAnswer> HearAsync<TAnswer>()
    {
        var line = await _process.StandardOutput.ReadLineAsync().WaitAsync(Patience);
        return JsonSerializer.Deserialize<TAnswer>(line ?? throw new IOException("A process of the benchmark has exited."))!;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
