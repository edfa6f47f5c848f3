using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Rein.Operator.Settings;
using static Rein.Cluster.Tests.Support.SteadyTraffic;

namespace Rein.Cluster.Tests.Faults;

/// <summary>Faults of the default release, which has one replica and SQLite.</summary>
[Collection<Exclusive>]
public sealed class OneReplicaFaultTests : IClassFixture<SteadyTraffic>
{
    private const string SmallDisk = "/run/rein-small-disk";

    private readonly SteadyTraffic _traffic;
    private readonly DateTimeOffset _since = DateTimeOffset.UtcNow;

    public OneReplicaFaultTests(SteadyTraffic traffic)
    {
        Installation.Require();
        _traffic = traffic;
    }

    [Fact]
    public async Task ApiServerKilled_NoCallFails_AndABlockLandsWithNoRestart()
    {
        await Installation.Provider.InterruptApiAsync();
        await Kubectl.EventuallyAsync(_traffic.BlockAsync);

        await _traffic.ProveBlockAsync();
        await _traffic.AssertRecoveredAsync(_since);
        await _traffic.AssertOnlyAsync(Metered, "allowed", _since);
        Assert.Equal("0", await Kubectl.GetAsync(Installation.Namespace, "pods", "{.items[*].status.containerStatuses[*].restartCount}"));
    }

    [Fact]
    public async Task Certificates_AreRenewedAndRepaired_WithNoRestart()
    {
        var pods = await Installation.OperatorPodsAsync();
        var ca = await CaAsync();
        var first = await ServingCertificateAsync(ca);

        await Kubectl.RunAsync("delete", "-n", Installation.Namespace, "secret/rein-operator-ca");
        const string RemoveBundle = """[{"op":"remove","path":"/webhooks/0/clientConfig/caBundle"}]""";
        await Kubectl.RunAsync("patch", "mutatingwebhookconfiguration/rein-operator", "--type=json", "-p", RemoveBundle);

        await Kubectl.EventuallyAsync(async () => Assert.Equal(ca, await CaAsync()));
        await Kubectl.EventuallyAsync(async () =>
            Assert.Equal(ca, await Kubectl.GetAsync("", "mutatingwebhookconfiguration/rein-operator", "{.webhooks[0].clientConfig.caBundle}")));
        await Eventually.Holds(async () => Assert.NotEqual(first, await ServingCertificateAsync(ca)), everyMs: 2000);
        await Installation.SettleAsync();
        Assert.Equal(pods, await Installation.OperatorPodsAsync());

        await _traffic.BlockAsync();
        await _traffic.ProveBlockAsync();
        await _traffic.AssertRecoveredAsync(_since);
        await _traffic.AssertOnlyAsync(Metered, "allowed", _since);
    }

    [Fact]
    public async Task LedgersDiskFull_OnlyLimitsDeny_NoRecordIsLost_AndTheUpgradeRollsBack()
    {
        await Installation.HelmAsync("helm", "upgrade", "--force-conflicts", $"--set=ledger.persistence.existingClaim={await SmallClaimAsync()}");
        await Installation.SettleAsync();
        await _traffic.ExpectAsync(Metered, "allowed");
        var filled = DateTimeOffset.UtcNow;

        await Installation.Provider.OnNodeAsync($"! cat /dev/zero >{SmallDisk}/filler");

        await _traffic.ExpectAsync(Metered, "rate_limited");
        Assert.Contains("disk is full", await Kubectl.RunAsync("logs", "-n", Installation.Namespace, Installation.Operators, "--tail=-1"));
        await _traffic.BlockAsync();
        await _traffic.ProveBlockAsync();

        await Installation.Provider.OnNodeAsync($"rm {SmallDisk}/filler");

        await _traffic.ExpectAsync(Metered, "allowed");
        await _traffic.AssertRecordedAsync(filled);
        await Installation.RollBackAsync();
        await Installation.SettleAsync();
        await _traffic.AssertRecoveredAsync(_since);
    }

    private static async Task<string> SmallClaimAsync()
    {
        await Installation.Provider.OnNodeAsync($"mkdir -p {SmallDisk} && mount -t tmpfs -o size=32m,mode=0777 tmpfs {SmallDisk}");
        await Kubectl.ApplyAsync(Installation.Namespace, $$"""
            apiVersion: v1
            kind: PersistentVolume
            metadata: {name: small}
            spec: {storageClassName: small, capacity: {storage: 32Mi}, accessModes: [ReadWriteOnce], hostPath: {path: {{SmallDisk}} } }
            ---
            apiVersion: v1
            kind: PersistentVolumeClaim
            metadata: {name: small}
            spec: {storageClassName: small, accessModes: [ReadWriteOnce], resources: {requests: {storage: 32Mi} } }
            """);
        return "small";
    }

    private static Task<string> CaAsync() => Kubectl.GetAsync(Installation.Namespace, "secret/rein-operator-ca", @"{.data.tls\.crt}");

    private static async Task<string> ServingCertificateAsync(string ca)
    {
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.Add(X509CertificateLoader.LoadCertificate(Convert.FromBase64String(ca)));
        using var forward = await PortForward.ToOperatorAsync(OperatorSettings.WebhookPort);
        using var client = new TcpClient("127.0.0.1", forward.Port);
        await using var tls = new SslStream(client.GetStream());

        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions { TargetHost = "rein-operator.rein-system.svc", CertificateChainPolicy = trust });
        return tls.RemoteCertificate!.GetSerialNumberString();
    }
}
