using System.Text;
using k8s;
using k8s.KubeConfigModels;
using Rein.Common.Files;

namespace Rein.Cli.Targets;

internal static class Kubeconfigs
{
    public static string[] UsualPaths =>
        Environment.GetEnvironmentVariable("KUBECONFIG")?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) is [_, ..] listed
            ? listed
            : [KubernetesClientConfiguration.KubeConfigDefaultLocation];

    /// <summary>As in kubectl, the first file to define a name wins. KubernetesClient merges only when no context is chosen.</summary>
    public static K8SConfiguration Merge(IEnumerable<string> paths)
    {
        var files = paths.Select(Read).ToList();
        return new K8SConfiguration
        {
            CurrentContext = files.Select(file => file.CurrentContext).FirstOrDefault(name => !string.IsNullOrEmpty(name)),
            Clusters = [.. files.SelectMany(file => file.Clusters ?? []).DistinctBy(cluster => cluster.Name)],
            Users = [.. files.SelectMany(file => file.Users ?? []).DistinctBy(user => user.Name)],
            Contexts = [.. files.SelectMany(file => file.Contexts ?? []).DistinctBy(context => context.Name)],
        };
    }

    /// <summary>The connection for a context, or for the current one. It runs that user's credential plugin, if there is one.</summary>
    public static KubernetesClientConfiguration Connect(K8SConfiguration config, string? context)
    {
        var chosen = config.Contexts.FirstOrDefault(each => each.Name == (context ?? config.CurrentContext))?.ContextDetails;
        var user = config.Users.FirstOrDefault(each => each.Name == chosen?.User)?.UserCredentials;
        if (user?.ExternalExecution is not { } execution)
        {
            return KubernetesClientConfiguration.BuildConfigFromConfigObject(config, context);
        }

        static string? Encode(string? pem) => pem is null ? null : Convert.ToBase64String(Encoding.ASCII.GetBytes(pem));
        var plugin = new ExecPlugin(execution, config.Clusters.FirstOrDefault(each => each.Name == chosen!.Cluster)?.ClusterEndpoint);
        var credential = plugin.Current();
        user.ExternalExecution = null;
        user.Token = credential.Token;
        user.ClientCertificateData = Encode(credential.Certificate) ?? user.ClientCertificateData;
        user.ClientKeyData = Encode(credential.Key) ?? user.ClientKeyData;

        var connection = KubernetesClientConfiguration.BuildConfigFromConfigObject(config, context);
        connection.TokenProvider = string.IsNullOrEmpty(credential.Token) ? null : plugin;
        return connection;
    }

    /// <summary>Paths are relative to the file that names them, which a merged config no longer knows.</summary>
    private static K8SConfiguration Read(string path)
    {
        var file = KubernetesYaml.Deserialize<K8SConfiguration?>(BoundedInput.ReadText(path, mebibytes: 16)) ?? new K8SConfiguration();
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string? Resolve(string? relative) => string.IsNullOrEmpty(relative) ? relative : Path.Combine(folder, relative);

        foreach (var endpoint in (file.Clusters ?? []).Select(cluster => cluster.ClusterEndpoint).OfType<ClusterEndpoint>())
        {
            endpoint.CertificateAuthority = Resolve(endpoint.CertificateAuthority);
        }

        foreach (var credentials in (file.Users ?? []).Select(user => user.UserCredentials).OfType<UserCredentials>())
        {
            credentials.ClientCertificate = Resolve(credentials.ClientCertificate);
            credentials.ClientKey = Resolve(credentials.ClientKey);

            // A bare name is looked for on the PATH.
            if (credentials.ExternalExecution is { Command: { } command } plugin && Path.GetFileName(command) != command)
            {
                plugin.Command = Resolve(command);
            }
        }

        return file;
    }
}
