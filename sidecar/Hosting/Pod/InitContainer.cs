using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>What Rein's init container does. Any exit code but zero keeps the pod's own containers from starting.</summary>
internal static class InitContainer
{
    /// <summary>As root with NET_ADMIN.</summary>
    public static int Capture(uint sidecarUid)
    {
        try
        {
            if (CaptureRules.Install(new Nft(Path.Combine(AppContext.BaseDirectory, CniContract.ToolsFolder)), sidecarUid) is { } warning)
            {
                Console.WriteLine(warning);
            }
        }
        catch (IOException error)
        {
            Console.Error.WriteLine(error.Message);
            return (int)CaptureFault.NoNftables;
        }

        return Prepare(proofPort: PodContract.CapturePort);
    }

    /// <summary>Does what has to come before the app, since a sidecar that is an ordinary container cannot hold the app back by failing.</summary>
    /// <param name="proofPort">Null for a pod with no capture rules.</param>
    public static int Prepare(int? proofPort)
    {
        if (Directory.Exists(PodContract.PrivateDirectory))
        {
            ResolverFiles.Keep();
        }

        if (proofPort is null)
        {
            return 0;
        }

        if (CaptureProof.Run(proofPort.Value) == CaptureFault.NotCaptured)
        {
            return Refuse();
        }

        Console.WriteLine("Capture rules are in place for IPv4 and IPv6.");
        return 0;
    }

    /// <summary>Says why the pod may not start, and gives the exit code for it.</summary>
    public static int Refuse()
    {
        Console.Error.WriteLine(
            "A test connection was not captured, so this pod's containers may not start. Either Rein's CNI plugin did not set the pod up, "
            + "or its runtime goes around the node's nftables. The Agent's Captured condition has the fix.");
        return (int)CaptureFault.NotCaptured;
    }
}
