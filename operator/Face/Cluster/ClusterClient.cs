using k8s;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Kube;

namespace Rein.Operator.Face.Cluster;

/// <summary>Rein in a cluster, as one user reaches it: only ever through the API server.</summary>
public sealed class ClusterClient : IDisposable
{
    private readonly KubeApi _api;
    private readonly AdminSession _admin;
    private readonly string _name;

    /// <param name="configuration">The user's connection.</param>
    /// <param name="ns">A namespace in which the user has one of Rein's roles.</param>
    public ClusterClient(KubernetesClientConfiguration configuration, string ns)
    {
        _name = $"the cluster of context {configuration.CurrentContext ?? configuration.Host}";
        _api = new KubeApi(configuration);
        _admin = new AdminSession(_api, ns, _name);
    }

    /// <summary>Sends a request whose address is relative to the admin port.</summary>
    public Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
        _admin.SendAsync(request, cancellationToken);

    /// <summary>It is saved whatever state Rein is in. An empty namespace is the whole cluster.</summary>
    /// <exception cref="UserException">It may not be saved.</exception>
    public async Task<BlockOutcome> SetBlockedAsync(string ns, BlockScope scope, bool blocked, string? reason, TimeSpan timeout)
    {
        try
        {
            return await new ClusterBlocks(_api, ns, Environment.UserName, timeout).SetAsync(scope, blocked, reason);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            throw new UserException($"The change may not be saved in {this}: {error.Message}");
        }
    }

    /// <summary>
    /// Answers the requests of the admin API that the operator may not carry out in a cluster, because they write Policies. They are
    /// made under the user's own rights. Gives null for any other request.
    /// </summary>
    public Task<object?> ActAsync(HttpRequestMessage request) => new UserActions(_api).AnswerAsync(request);

    /// <summary>Checks the install, and the pods and resources of a namespace, or with an empty one of all.</summary>
    public Task<List<Finding>> CheckAsync(string ns) => new ClusterChecks(_api, ns).RunAsync();

    /// <summary>Returns once the API server reaches a new operator's webhooks, which is a little after its pod is ready.</summary>
    /// <param name="ns">A namespace in which the user may create a Credential. None is stored.</param>
    /// <exception cref="UserException">They do not answer.</exception>
    public Task AwaitWebhooksAsync(string ns) => new WebhookProbe(_api, ns).WaitAsync();

    public void Dispose()
    {
        _api.Dispose();
        _admin.Dispose();
    }

    public override string ToString() => _name;
}
