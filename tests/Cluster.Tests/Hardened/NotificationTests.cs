using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using StandardWebhooks;

namespace Rein.Cluster.Tests.Hardened;

/// <summary>Approvals that are asked for through the chart's Slack and webhook settings. The mock upstream is both receivers.</summary>
[Collection<OnHardenedRelease>]
public sealed class NotificationTests
{
    private static readonly string HoldsAll = Yaml.Policy("""
        egress: {allow: [{host: web.example.com}]}
        rules: [{name: ask, match: {operation: http.request}, action: require_approval}]
        """);

    [Fact]
    public async Task HeldCall_IsApprovedFromSlack_AndAnotherIsDeniedByWhoeverGotTheWebhook()
    {
        await using var space = await Space.CreateAsync(HoldsAll);
        await space.StartAsync(Space.Pod("app"));
        Task<string> PayAsync(string amount) => space.VerdictAsync("app", "https://web.example.com/pay", "-m", "120", "-d", amount);

        var paying = PayAsync("amount=5");
        var message = await DeliveryAsync("/inbox/slack", await space.PendingApprovalAsync());
        var button = JsonNode.Parse((string)message["body"]!)!["blocks"]!.AsArray()[^1]!["elements"]![0]!;
        Assert.Equal("401", await PressAsync(button, "another-secret"));
        Assert.Equal("200", await PressAsync(button, HardenedRelease.SlackSecret));
        Assert.Equal("allowed", await paying);
        Assert.Equal($"slack:{HardenedRelease.SlackApprover}", await space.GetAsync("approvals", "{.items[*].spec.decidedBy}"));

        var again = PayAsync("amount=500");
        var delivery = await DeliveryAsync("/inbox/webhook", await space.PendingApprovalAsync());
        var headers = new HeaderDictionary(delivery["headers"]!.AsObject().ToDictionary(each => each.Key, each => new StringValues($"{each.Value}")));
        new StandardWebhook(HardenedRelease.WebhookSecret, WebhookConfigurationOptions.StandardWebhooks).Verify((string)delivery["body"]!, headers);
        var announced = JsonNode.Parse((string)delivery["body"]!)!;
        Assert.Equal("approval.pending", (string?)announced["type"]);
        (await space.ReinAsync("deny", (string)announced["data"]!["id"]!)).Succeeded();
        Assert.Equal("approval_denied", await again);
    }

    private static async Task<JsonNode> DeliveryAsync(string path, string approval)
    {
        JsonNode? found = null;
        await Kubectl.EventuallyAsync(async () => found = (await Installation.UpstreamLogAsync())
            .Split('\n')
            .Select(line => JsonNode.Parse(line)!)
            .First(entry => (string?)entry["url"] == path && ((string?)entry["body"])?.Contains(approval) == true));
        return found!;
    }

    /// <summary>As Slack signs a press. Gives the status of the answer.</summary>
    private static async Task<string> PressAsync(JsonNode button, string secret)
    {
        var payload = new { type = "block_actions", user = new { id = HardenedRelease.SlackApprover }, actions = new[] { button } };
        var (body, now) = ($"payload={Uri.EscapeDataString(JsonSerializer.Serialize(payload))}", DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        var signature = Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"v0:{now}:{body}")));
        using var forward = await PortForward.ToOperatorAsync(HardenedRelease.AdminPort);
        string[] curl =
        [
            Tools.Need("curl"), "-sSk", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}", "--data-binary", "@-",
            "-H", $"X-Slack-Request-Timestamp: {now}", "-H", $"X-Slack-Signature: v0={signature}",
        ];
        return (await RunningProgram.RunAsync([.. curl, $"https://127.0.0.1:{forward.Port}/slack/actions"], body)).Succeeded();
    }
}
