using Rein.Common.Pods;
using Rein.Sidecar.Hosting;
using Rein.Sidecar.Hosting.CniInstall;
using Rein.Sidecar.Hosting.Pod;

namespace Rein.Sidecar;

internal static class Program
{
    private const string Usage =
        "usage: rein-sidecar run [cni] | wait | capture SIDECAR_UID | prepare cni|proxy | install-cni BIN CONF | check-cni BIN CONF";

    public static async Task<int> Main(string[] args)
    {
        switch (args)
        {
            // The extra word also stops an older sidecar, which would not test capture.
            case ["run"] or ["run", "cni"]:
                return await PodSidecar.RunAsync(isChained: args.Length > 1);

            case ["wait"]:
                return await PostStartHook.RunAsync();

            case ["capture", var text] when uint.TryParse(text, out var sidecarUid):
                return InitContainer.Capture(sidecarUid);

            case ["prepare", "cni"]:
                return InitContainer.Prepare(CaptureRules.ProofPort);

            case ["prepare", "proxy"]:
                return InitContainer.Prepare(proofPort: null);

            case ["install-cni", var binaries, var configs]:
                return await CniInstaller.RunAsync(new NodeCni(binaries, configs));

            case ["check-cni", var binaries, var configs]:
                return new NodeCni(binaries, configs).IsInstalled ? 0 : 1;

            default:
                await Console.Error.WriteLineAsync(Usage);
                return 2;
        }
    }
}
