using Grpc.Core;
using k8s;
using k8s.Models;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Xds;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Knows sidecars by their projected tokens, and their agents by the part of their pod that cannot be edited.</summary>
internal sealed class ClusterAuthority(KubeApi api, PodIndex pods, Distributor distributor, AgentRegistrar registrar) : ISidecarAuthority, IDisposable
{
    private const string PodNameClaim = "authentication.kubernetes.io/pod-name";
    private const string PodUidClaim = "authentication.kubernetes.io/pod-uid";

    /// <summary>
    /// The API server queues about 300 requests of one service account and refuses the rest. A crowd of sidecars must leave room there for
    /// the operator's watches, lease and status writes.
    /// </summary>
    private const int CallsAtOnce = 32;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim _reviewing = new(CallsAtOnce);
    private readonly SharedReads<string[]> _revisions = new(path => ListRevisionsAsync(api, path), CallsAtOnce);

    public event Action<string>? PodFinished
    {
        add => pods.Finished += value;
        remove => pods.Finished -= value;
    }

    public bool IsFinished(SidecarIdentity sidecar) => pods.WithUid(sidecar.PodUid)?.AppsHaveFinished == true;

    public Task<SidecarIdentity> AuthenticateAsync(string token, CancellationToken cancellationToken) => AskApiAsync(async () =>
    {
        var review = await ReviewAsync(token, cancellationToken);

        // An authenticator that knows nothing of audiences accepts a token without naming one.
        if (review is not { Authenticated: true } || review.Audiences?.Contains(OperatorSettings.TokenAudience) != true)
        {
            throw Refuse(StatusCode.Unauthenticated, $"The token is not valid for the audience {OperatorSettings.TokenAudience}.");
        }

        if (review.User.Username.Split(':') is not ["system", "serviceaccount", var ns, var account]
            || Claim(review.User, PodNameClaim) is not { } podName
            || Claim(review.User, PodUidClaim) is not { } podUid)
        {
            throw Refuse(StatusCode.Unauthenticated, "The token is not bound to a pod.");
        }

        var pod = pods.WithUid(podUid) ?? await FetchPodAsync(ns, podName, cancellationToken);
        if (pod is not { AdmittedAgent: { } agent } || pod.Uid != podUid)
        {
            throw Refuse(StatusCode.PermissionDenied, $"Pod {ns}/{podName} was not admitted as an agent.");
        }

        // The watch has nearly always seen to this. Otherwise the app would start as an unknown agent.
        await registrar.TryRegisterAsync(pod, cancellationToken);
        return new SidecarIdentity(ns, podUid, agent, account) { PodName = podName };
    });

    public Task<bool> IsCurrentAsync(Subject subject, CancellationToken cancellationToken) => AskApiAsync(async () =>
    {
        var (ns, name) = subject.Agent;
        string[] paths =
        [
            new WatchTarget(ResourceKind.Agent.PathIn(ns), name).With(""),
            ResourceKind.ClusterPolicy.PathIn(),
            ResourceKind.Policy.PathIn(ns),
            ResourceKind.Credential.PathIn(ns),
            ResourceKind.ClusterRulePack.PathIn(),
            ResourceKind.RulePack.PathIn(ns),
        ];
        var live = await Task.WhenAll(paths.Select(_revisions.ReadAsync)).WaitAsync(cancellationToken);

        var catalog = distributor.Catalog;
        Resource?[] known =
        [
            catalog.Agents.Find(subject.Agent),
            .. catalog.Policies.In(""),
            .. catalog.Policies.In(ns),
            .. catalog.Credentials.In(ns),
            .. catalog.Packs.In(""),
            .. catalog.Packs.In(ns),
        ];
        var liveRevisions = live.SelectMany(revisions => revisions).ToHashSet();
        return liveRevisions.SetEquals(known.OfType<Resource>().Select(resource => resource.Meta.Revision));
    });

    public void Dispose()
    {
        _reviewing.Dispose();
        _revisions.Dispose();
    }

    private static async Task<string[]> ListRevisionsAsync(KubeApi api, string path) =>
        [.. (await api.ListMetadataAsync(path, CancellationToken.None)).Select(item => ObjectMeta.Of(item).Revision)];

    private static async Task<T> AskApiAsync<T>(Func<Task<T>> ask)
    {
        try
        {
            return await ask();
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            throw Refuse(StatusCode.Unavailable, "The operator cannot reach the API server.");
        }
    }

    private static RpcException Refuse(StatusCode code, string message) => new(new GrpcStatus(code, message));

    private static string? Claim(V1UserInfo user, string name) =>
        user.Extra is { } extra && extra.TryGetValue(name, out var values) && values is [var only] ? only : null;

    private async Task<V1TokenReviewStatus> ReviewAsync(string token, CancellationToken cancellationToken)
    {
        if (!await _reviewing.WaitAsync(LongestWait, cancellationToken))
        {
            throw Refuse(StatusCode.Unavailable, "The operator is waiting for the API server to review other sidecars' tokens.");
        }

        try
        {
            var request = new V1TokenReview { Spec = new V1TokenReviewSpec { Token = token, Audiences = [OperatorSettings.TokenAudience] } };
            return (await api.Typed.AuthenticationV1.CreateTokenReviewAsync(request, cancellationToken: cancellationToken)).Status;
        }
        finally
        {
            _reviewing.Release();
        }
    }

    private async Task<PodInfo?> FetchPodAsync(string ns, string name, CancellationToken cancellationToken) =>
        await api.FindAsync($"api/v1/namespaces/{ns}/pods/{name}", cancellationToken) is { } json ? PodInfo.From(json) : null;
}
