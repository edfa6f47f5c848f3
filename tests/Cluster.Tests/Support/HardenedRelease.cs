using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests.Support;

/// <summary>The release with the CNI plugin, few rights, its own account, the node's network, and Slack and a webhook to tell.</summary>
public sealed class HardenedRelease : IAsyncLifetime
{
    internal const int AdminPort = 25080;
    internal const string SlackSecret = "signing-secret";
    internal const string SlackApprover = "U0APPROVER";
    internal const string WebhookSecret = "whsec_c2VjcmV0LW9mLXRoZS10ZXN0cw==";

    /// <summary>The one namespace whose Secrets the operator may read.</summary>
    internal Space Team { get; private set; } = null!;

    /// <summary>What the node's CNI folders held before the plugin came.</summary>
    internal string NodeBefore { get; private set; } = "";

    /// <summary>Every file in those folders, with the mode and a checksum of each config.</summary>
    internal static Task<string> DescribeNodeAsync()
    {
        var (bin, conf) = Installation.Provider.CniFolders;
        return Installation.Provider.OnNodeAsync($"ls -A {bin}; cd {conf}; stat -c '%n %a' *; sha256sum *");
    }

    public async ValueTask InitializeAsync()
    {
        if (Installation.Provider is null)
        {
            return;
        }

        NodeBefore = await DescribeNodeAsync();
        Team = await Space.CreateAsync();
        await Team.EnforcePodSecurityAsync("restricted");
        await Installation.Provider.OnNodeAsync("mkdir -p /var/log/models && echo weights >/var/log/models/small");
        await Kubectl.ApplyAsync(Installation.Namespace, $$"""
            apiVersion: v1
            kind: Secret
            metadata: {name: slack}
            stringData: {url: "http://upstream.mocks.svc/inbox/slack", signing-secret: {{SlackSecret}} }
            ---
            apiVersion: v1
            kind: Secret
            metadata: {name: webhook}
            stringData: {url: "http://upstream.mocks.svc/inbox/webhook", secret: "{{WebhookSecret}}"}
            """);
        await UpgradeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (Team is not null)
        {
            await Installation.HelmAsync("helm", "upgrade", "--force-conflicts");
            await Installation.SettleAsync();
            await Team.DisposeAsync();
            await Kubectl.EventuallyAsync(async () => Assert.Equal(NodeBefore, await DescribeNodeAsync()));
        }
    }

    internal async Task UpgradeAsync(params string[] flags)
    {
        var (bin, conf) = Installation.Provider.CniFolders;
        var ports = new JsonObject { ["webhooks"] = 29443, ["xds"] = 25012, ["admin"] = AdminPort, ["health"] = 28080, ["metrics"] = 29464 };
        string[] values =
        [
            $"--set=cni.enabled=true,cni.binDir={bin},cni.confDir={conf}",
            "--set=operator.hostNetwork=true,operator.serviceAccount.name=platform-rein",
            $"--set-json=operator.ports={ports.ToJsonString()}",
            $"--set=credentials.secretNamespaces={{{Team.Name}}},sidecar.readOnlyHostPaths={{/var/log/models}}",
            $"--set=notifications.webhook.secretName=webhook,notifications.slack.secretName=slack,notifications.slack.approvers={{{SlackApprover}}}",
        ];
        await Installation.HelmAsync("helm", ["upgrade", "--force-conflicts", .. values, .. flags]);
        await Installation.SettleAsync();
    }
}
