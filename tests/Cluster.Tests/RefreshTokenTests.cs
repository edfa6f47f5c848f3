using k8s;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Kube;
using Rein.Operator.Settings;
using static Rein.Cluster.Tests.Support.Issuer;

namespace Rein.Cluster.Tests;

[Collection<OnTwoReplicas>]
public sealed class RefreshTokenTests
{
    [Fact]
    public async Task RefreshToken_IsRenewedByOneReplica_ServedByAll_AndOutlivesTheOperator()
    {
        await using var space = await Space.CreateAsync(Yaml.Secret("login", $"{Marker}-refresh-0") + Yaml.Allow("{host: issuer}"));
        await space.StartAsync(Pod() + Space.Pod("app"), pods: 2);
        await space.ApplyAsync(Credential($"oauth: {{{Client(space)}, refreshToken: {Issuer.Login}}}"));
        await ExpectSentAsync(space, "access-1");
        await space.ExpectConditionAsync("credential/key", "Ready", "True Resolved");
        var expiry = DateTimeOffset.Parse(await space.GetAsync("credential/key", "{.status.expiresAt}"), null);
        Assert.InRange((expiry - DateTimeOffset.UtcNow).TotalMinutes, 55, 60);

        await CallAsync(space, "/reject");
        await ExpectSentAsync(space, "access-2");
        await space.WaitEnforcedAsync();
        Assert.DoesNotContain(Marker, await EverythingVisibleAsync(space) + await CallAsync(space));

        // New replicas take the value over as it is: they neither fetch nor write, and no call goes without it.
        var written = await VersionsAsync(space);
        await Kubectl.RunAsync("delete", "pods", "-n", Installation.Namespace, Installation.Operators, "--wait=false");
        Assert.StartsWith("access-2 ", await CallAsync(space));
        await Installation.SettleAsync(2);
        await space.ApplyAsync(Yaml.Allow("{host: issuer}, {host: a.test}"));
        await space.WaitEnforcedAsync("policy/test");
        Assert.StartsWith("access-2 ", await CallAsync(space));
        Assert.Equal(written, await VersionsAsync(space));

        await CallAsync(space, "/reject");
        await ExpectSentAsync(space, "access-3");
        Assert.Equal(["refresh_token", "refresh_token", "refresh_token"], (await space.KubectlAsync("logs", "issuer")).Split('\n'));

        await space.KubectlAsync("delete", "credential/key");
        await ExpectSentAsync(space, "Bearer placeholder");
        await Kubectl.EventuallyAsync(async () => Assert.Empty(await StoredAsync(space, "issued-key", "credential")));
        await AssertRefreshTokenGoesWithItsSecretAsync(space);
    }

    /// <summary>The versions of the operator's own Secrets of a type, whose field names this namespace.</summary>
    private static async Task<List<string>> StoredAsync(Space space, string type, string field)
    {
        var secrets = (await Kubectl.GetJsonAsync(Installation.Namespace, "secrets"))["items"]!.AsArray();
        return
        [
            .. from secret in secrets
               where (string?)secret["type"] == $"reinmesh.dev/{type}" && OwnSecrets.TextIn(secret, field)!.Split('/')[0] == space.Name
               select (string)secret["metadata"]!["resourceVersion"]!,
        ];
    }

    private static async Task<string[]> VersionsAsync(Space space) =>
    [
        Assert.Single(await StoredAsync(space, "issued-key", "credential")),
        Assert.Single(await StoredAsync(space, "refresh-token", "origin")),
        await space.GetAsync("secret/login", "{.metadata.resourceVersion}"),
        await space.GetAsync("credential/key", "{.status.expiresAt}"),
    ];

    private static async Task AssertRefreshTokenGoesWithItsSecretAsync(Space space)
    {
        using var api = new KubeApi(KubernetesClientConfiguration.BuildConfigFromConfigFile(Kubectl.Kubeconfig));
        var settings = await Kubectl.GetAsync(Installation.Namespace, "configmap/rein-operator", @"{.data.settings\.json}");
        var own = new OwnSecrets(api, System.Text.Json.JsonSerializer.Deserialize<OperatorSettings>(settings, ResourceJson.Options)!);
        var tokens = new ClusterRefreshTokens(own, api, TimeProvider.System);

        await tokens.SweepAsync(await tokens.SweepAsync([], CancellationToken.None), CancellationToken.None);
        await space.KubectlAsync("delete", "secret/login");
        var orphans = await tokens.SweepAsync([], CancellationToken.None);
        Assert.Single(await StoredAsync(space, "refresh-token", "origin"));

        await tokens.SweepAsync(orphans, CancellationToken.None);
        Assert.Empty(await StoredAsync(space, "refresh-token", "origin"));
    }
}
