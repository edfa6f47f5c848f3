using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rein.Common.Pods;
using Rein.Policy;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Hosting.Pod;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Sidecar.Hosting;

/// <summary>The sidecar's life in a pod, set up from the variables that the injector wrote.</summary>
internal static class PodSidecar
{
    /// <summary>Time left at the end of the grace period to write the last records.</summary>
    private static readonly TimeSpan FlushAllowance = TimeSpan.FromSeconds(1);

    /// <param name="isChained">Whether the CNI plugin captures this pod, so that nothing may have tested capture before.</param>
    public static async Task<int> RunAsync(bool isChained)
    {
        _ = Task.Run(LoadPublicRoots);
        if (isChained)
        {
            StartGate.Shut(PodContract.TrustDirectory);
        }

        var isTransparent = Required(PodContract.CaptureVariable) != "proxy";
        var fault = isTransparent ? CaptureProof.Run(CaptureRules.ProofPort) : null;
        if (fault == CaptureFault.NotCaptured)
        {
            return InitContainer.Refuse();
        }

        if (isChained)
        {
            StartGate.Open(PodContract.TrustDirectory);
        }

        var terminating = new TaskCompletionSource();
        using var signal = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context =>
        {
            context.Cancel = true;
            terminating.TrySetResult();
        });

        await using var records = new RecordLog(Console.OpenStandardOutput());
        await using var sidecar = await SidecarHost.StartAsync(ReadOptions(records, isTransparent) with { CaptureFault = fault });
        _ = IdleMemory.KeepSmallAsync(sidecar.Ready, sidecar.Services.GetRequiredService<TextMemory>());

        var stopped = sidecar.Stopped;
        var cause = await Task.WhenAny(sidecar.PodFinished, OutlastAppAsync(terminating.Task), stopped);
        if (cause == sidecar.PodFinished)
        {
            await File.WriteAllBytesAsync(PodContract.FinishedFile, []);
        }

        return cause == stopped ? 1 : 0;
    }

    /// <summary>
    /// A native sidecar gets SIGTERM after the app has exited, and stops at once. An ordinary container gets it together
    /// with the app, which may still have calls to make, so it serves on for the grace period.
    /// </summary>
    private static async Task OutlastAppAsync(Task terminating)
    {
        await terminating;
        if (GracePeriod() - FlushAllowance is { Ticks: > 0 } remaining)
        {
            await Task.Delay(remaining);
        }
    }

    /// <summary>Any first handshake needs these. They take as long to parse as the rest of the start, so the two overlap.</summary>
    private static void LoadPublicRoots()
    {
        using var store = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
        foreach (var root in store.Certificates)
        {
            root.Dispose();
        }
    }

    private static SidecarOptions ReadOptions(RecordLog records, bool isTransparent)
    {
        var (hosts, resolvConf) = ResolverFiles.Keep();
        var resolver = ResolverSettings.Parse(resolvConf);
        var names = new HostsFile(hosts);
        var network = new PodNetwork(new StubResolver(names, resolver));

        // The operator's name is complete, so it is tried before the search domains.
        var toOperator = new PodNetwork(new StubResolver(names, resolver with { Dots = 0 }));
        var endpoint = new OperatorEndpoint(new Uri(Required(PodContract.OperatorVariable)), ReadToken, Required(PodContract.OperatorCaVariable));
        return new SidecarOptions
        {
            Agent = Required(PodContract.AgentVariable),
            Run = Environment.GetEnvironmentVariable(PodContract.RunVariable),
            Operator = endpoint with { Dial = toOperator.DialAsync },
            Network = network,
            Services = new ServiceNames(Required(PodContract.NamespaceVariable), Required(PodContract.ClusterDomainVariable)),
            Capture = isTransparent ? resolver : null,
            PrivateDirectory = PodContract.PrivateDirectory,
            TrustDirectory = PodContract.TrustDirectory,
            HealthPort = PodContract.HealthPort,
            ServesMetrics = Environment.GetEnvironmentVariable(PodContract.MetricsVariable) is not null,
            WatchPodLifecycle = GracePeriod() is not null,
            Record = records.Add,
            ConfigureLogging = logging => logging
                .AddFilter("Microsoft", LogLevel.Warning)
                .AddSimpleConsole(console => console.SingleLine = true)
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace),
        };
    }

    private static string ReadToken() => File.ReadAllText(Path.Combine(PodContract.IdentityDirectory, PodContract.TokenFile)).Trim();

    private static TimeSpan? GracePeriod() =>
        Environment.GetEnvironmentVariable(PodContract.GracePeriodVariable) is { } seconds
            ? TimeSpan.FromSeconds(long.Parse(seconds, CultureInfo.InvariantCulture))
            : null;

    private static string Required(string variable) =>
        Environment.GetEnvironmentVariable(variable)
        ?? throw new InvalidOperationException($"{variable} is not set. The operator's webhook sets it when it injects the sidecar.");
}
