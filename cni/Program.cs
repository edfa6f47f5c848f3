using System.Text;
using Rein.Common.Pods;

namespace Rein.Cni;

internal static class Program
{
    public static int Main()
    {
        var network = new PodNamespace(Environment.GetEnvironmentVariable("CNI_NETNS") ?? "");
        var nft = new Nft(Path.Combine(AppContext.BaseDirectory, CniContract.ToolsFolder));
        var plugin = new Plugin(
            install: uid => network.Run(() => CaptureRules.Install(nft, uid)),
            findFault: () => network.Run(() => CaptureRules.FindFault(nft)));

        var reply = plugin.Handle(Environment.GetEnvironmentVariable("CNI_COMMAND"), Console.OpenStandardInput());
        using var output = Console.OpenStandardOutput();
        output.Write(Encoding.UTF8.GetBytes(reply.Body?.ToJsonString() ?? ""));
        return reply.IsError ? 1 : 0;
    }
}
