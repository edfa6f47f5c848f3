using Rein.Common.Files;
using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>
/// A pod's containers share one hosts file and one resolv.conf, and a root app can write both. So the first of Rein's containers,
/// which runs before any other, copies them to where the app cannot reach. The sidecar reads only the copies, also after a restart.
/// </summary>
internal static class ResolverFiles
{
    /// <summary>Makes the copies, unless an earlier container of this pod has.</summary>
    public static (string Hosts, string ResolvConf) Keep() => (Keep("/etc/hosts"), Keep("/etc/resolv.conf"));

    private static string Keep(string shared)
    {
        var copy = Path.Combine(PodContract.PrivateDirectory, Path.GetFileName(shared));
        if (!File.Exists(copy))
        {
            AtomicFile.Write(copy, File.ReadAllBytes(shared));
        }

        return File.ReadAllText(copy);
    }
}
