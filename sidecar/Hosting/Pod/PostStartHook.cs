using System.Diagnostics;
using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>Waits for the sidecar to have its config. The kubelet starts the next container only once this has returned.</summary>
internal static class PostStartHook
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    /// <summary>While a hook runs, the kubelet neither shows the pod's logs nor deletes it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static async Task<int> RunAsync()
    {
        // After a failed hook the kubelet starts a native sidecar again, but goes on past one that is an ordinary container.
        var mayGiveUp = Environment.GetEnvironmentVariable(PodContract.GracePeriodVariable) is null;
        var started = Stopwatch.GetTimestamp();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        while (true)
        {
            var isReady = await AskAsync(client);
            if (isReady == true)
            {
                return 0;
            }

            if (mayGiveUp && Stopwatch.GetElapsedTime(started) > Patience)
            {
                return GiveUp(isListening: isReady is not null);
            }

            await Task.Delay(PollInterval * (Stopwatch.GetElapsedTime(started).TotalSeconds < 1 ? 1 : 10));
        }
    }

    /// <summary>Gives null while the sidecar is not listening, which it does only once capture is proven.</summary>
    private static async Task<bool?> AskAsync(HttpClient client)
    {
        try
        {
            using var response = await client.GetAsync($"http://127.0.0.1:{PodContract.HealthPort}{PodContract.ReadyPath}");
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    /// <summary>A sidecar that restarts during an outage is left running, or the kubelet's back-off would outlast the outage.</summary>
    private static int GiveUp(bool isListening)
    {
        if (isListening && File.Exists(Path.Combine(PodContract.TrustDirectory, TrustFiles.Bundle)))
        {
            return 0;
        }

        Console.Error.WriteLine($"The sidecar has had no config for {Patience.TotalSeconds:0} s. Check that this pod can reach Rein's operator.");
        return 1;
    }
}
