namespace Rein.Cluster.Tests;

/// <summary>The pages of the manual for a cluster, typed word for word on one that has no Rein.</summary>
[Collection<Exclusive>]
[Trait("Needs", "EmptyCluster")]
public sealed class ManualTests : IAsyncLifetime
{
    private const string Backup = "docs/guides/backup.md";

    /// <summary>Nothing can be pulled, so the tests' own images take the names that the pages use.</summary>
    public async ValueTask InitializeAsync()
    {
        Installation.Require();
        await Installation.Provider.OnNodeAsync($"""
            ctr --namespace k8s.io images tag --force {Installation.OperatorImage} localhost/rein-operator:{Installation.Version}
            ctr --namespace k8s.io images tag --force {Installation.SidecarImage} localhost/rein-sidecar:{Installation.Version}
            ctr --namespace k8s.io images tag --force {Installation.WorkloadImage} docker.io/library/python:3.13-slim
            """);
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [Fact]
    public async Task ReadmeAndTutorial_PrintWhatTheySay_AndABackupBringsAllOfItBack()
    {
        using var reader = new Reader(Kubectl.Kubeconfig);
        await LoseReinAsync(reader);

        await reader.FollowAsync("README.md");
        await reader.FollowAsync("docs/start/tutorial-cluster.md");
        await Kubectl.RunAsync("wait", "--for=delete", "namespace/shop", "--timeout=2m");

        // A running pod holds a share of its budget, which the restored ledger would count as spent a minute later.
        await Kubectl.RunAsync("delete", "deployment/billing", "--cascade=foreground");
        await Kubectl.EventuallyAsync(async () => (await reader.TypeAsync("rein audit checkpoint > kept.jwt")).Succeeded());
        await reader.FollowAsync(Backup, "Resources and keys");
        await reader.FollowAsync(Backup, "A ledger in SQLite");

        (await reader.TypeAsync("rein unblock billing-agent")).Succeeded();
        await LoseReinAsync(reader);
        await reader.FollowAsync(Backup, "Restoring a cluster");

        (await reader.TypeAsync("rein audit verify --checkpoint kept.jwt")).Succeeded();
        Assert.Contains("destructive-delete", (await reader.TypeAsync("rein events -A")).Succeeded());
        (await reader.TypeAsync("kubectl apply -k examples/quickstart && kubectl rollout status deployment/billing")).Succeeded();
        Assert.Contains("is blocked", (await reader.TypeAsync("kubectl exec deployment/billing -c agent -- python3 agent.py Hi")).Succeeded());
        Assert.Contains("$0.01 of $25.00", (await reader.TypeAsync("kubectl rein agents")).Succeeded());
    }

    private static async Task LoseReinAsync(Reader reader)
    {
        await Kubectl.RunAsync("delete", "rein", "--all", "--all-namespaces");
        Assert.Contains("Rein is removed", (await reader.TypeAsync("rein uninstall")).Succeeded());
        await Kubectl.RunAsync("delete", "namespace", Installation.Namespace);
        await Kubectl.RunAsync("delete", "-f", Repository.PathOf("crds"));
    }
}
