using k8s;
using k8s.Exceptions;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Face.Cluster;

namespace Rein.Cli.Targets;

/// <summary>A cluster, reached only through its API server. The kubeconfig's own credentials never go to the operator.</summary>
internal sealed class ClusterTarget(KubernetesClientConfiguration configuration) : Target
{
    public ClusterClient Client => field ??= new(configuration, Namespace!);

    public static bool IsConfigured => Kubeconfigs.UsualPaths.Any(File.Exists) || KubernetesClientConfiguration.IsInCluster();

    /// <summary>Finds the kubeconfig as kubectl does.</summary>
    public static KubernetesClientConfiguration Load(string? kubeconfig, string? context)
    {
        var paths = kubeconfig is null ? Kubeconfigs.UsualPaths : [kubeconfig];
        try
        {
            if (paths.Where(File.Exists).ToList() is [_, ..] files)
            {
                return Kubeconfigs.Connect(Kubeconfigs.Merge(files), context);
            }

            return kubeconfig is null && KubernetesClientConfiguration.IsInCluster()
                ? KubernetesClientConfiguration.InClusterConfig()
                : throw new UserException($"There is no kubeconfig at {string.Join(" or ", paths)}. For a standalone Rein, give --state.");
        }
        catch (Exception error) when (error is KubeConfigException or YamlDotNet.Core.YamlException or FormatException)
        {
            throw new UserException($"The kubeconfig {string.Join(", ", paths)} cannot be used: {error.Message}");
        }
    }

    public override Task<BlockOutcome> SetBlockedAsync(BlockScope scope, bool blocked, string? reason, TimeSpan timeout) =>
        Client.SetBlockedAsync(AllNamespaces ? "" : Namespace!, scope, blocked, reason, timeout);

    public override void Dispose() => Client.Dispose();

    public override string ToString() => Client.ToString();

    protected override Task<HttpResponseMessage> TransmitAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
        Client.SendAsync(request, cancellationToken);
}
