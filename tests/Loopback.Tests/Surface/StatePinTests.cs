using Rein.Cli.Grants;
using Rein.Loopback.Tests.Ledger;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Hosting.Standalone;

namespace Rein.Loopback.Tests.Surface;

/// <summary>Every release must take over the state of every earlier one.</summary>
public sealed class StatePinTests
{
    public static TheoryData<string> Releases => [.. Directory.GetDirectories(StoredState.Root).Select(folder => Path.GetFileName(folder))];

    [Fact]
    public async Task ThisRelease_HasAStoredState()
    {
        var release = StoredState.ThisRelease;
        var folder = Path.Combine(StoredState.Root, release);
        if (Pins.AreBeingRecorded && !Directory.Exists(folder))
        {
            await StoredState.RecordAsync(release);
        }

        Assert.True(Directory.Exists(folder), $"There is no stored state for {release}. Run tests/generate.");
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task StoredState_StillHoldsItsBlocksKeysAndSpend_AndItsChainGoesOn(string release)
    {
        await using var mesh = await StoredState.StartAsync(release);

        var denied = Assert.Single((await mesh.AdminGetAsync("events?reason=egress_denied"))["items"]!.AsArray())!;
        var chat = Assert.Single((await mesh.AdminGetAsync("events?model=my-model"))["items"]!.AsArray())!;
        Assert.Equal(("denied.test", Chats.Cost), ((string?)denied["host"], (decimal)chat["cost_usd"]!));
        Assert.Equal("$0.10 of $10.00", (string?)(await mesh.AdminGetAsync($"agents/{TestMesh.Agent}"))["budgets"]![0]!["text"]);

        Assert.Contains("Refund loop", await (await mesh.Direct.GetAsync("/agents/stopped-agent/openai/v1/models")).TextAsync());
        Assert.Equal("connector_blocked", await mesh.VerdictAsync("https://api.stripe.com/v1/balance"));
        await StoredState.AssertRunIsKeptAsync(mesh, release);
        Assert.Equal(release == "0.1" ? "allowed" : "run_blocked", await mesh.VerdictInRunAsync(StoredState.BlockedRun, "https://marks.test/"));

        mesh.Upstream.Handler = context =>
        {
            context.Response.StatusCode = context.Request.Headers.Authorization == $"Bearer {StoredState.GrantedKey}" ? 204 : 401;
            return Task.CompletedTask;
        };
        Assert.Equal(204, (int)(await mesh.Client.GetAsync("https://web.test/")).StatusCode);
        Assert.Equal("latest-token", await new LocalRefreshTokens(GrantLocation.Within(mesh.StateDirectory)).ReadAsync(StoredState.Chain, default));

        // Stopping signs what was added. The stored public key is the one that checks it.
        await mesh.RestartAsync();
        var key = Path.Combine(StoredState.Root, release, "signing.pub");
        Assert.StartsWith("OK: records 2 to ", (await mesh.ReinAsync("audit", "verify", "--key", key)).Succeeded());
    }

    /// <summary>Read directly, since a running operator deletes an approval that is this old.</summary>
    [Theory]
    [MemberData(nameof(Releases))]
    public void StoredApproval_IsStillApprovedAndUsed(string release)
    {
        var approval = Assert.Single(new StateFile<Approval>(Path.Combine(StoredState.Root, release, "approvals.json"), "approvals").Entries);

        Assert.Equal((TestMesh.Agent, "ask"), (approval.Spec.Agent, approval.Spec.Rule));
        Assert.Equal(ApprovalState.Approved, approval.StateAt(DateTimeOffset.UnixEpoch));
        Assert.False(approval.IsOpenAt(DateTimeOffset.UnixEpoch));
    }
}
