using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Rein.Operator.Notifications;
using StandardWebhooks;

namespace Rein.Loopback.Tests.Notifications;

public sealed class WebhookTests
{
    [Fact]
    public async Task ApprovalsBlocksAndExhaustedBudgets_AreAnnounced_SignedAndRetried()
    {
        await using var receiver = await Receiver.StartAsync();
        receiver.Failures = 1;
        var secret = $"whsec_{Convert.ToBase64String(RandomNumberGenerator.GetBytes(32))}";
        var variables = new Dictionary<string, string> { ["REIN_WEBHOOK_URL"] = receiver.Url, ["REIN_WEBHOOK_SECRET"] = secret };
        var settings = NotificationSettings.Read(variables.GetValueOrDefault);
        var budget = Yaml.Policy("{egress: {allow: [{connector: openai}]}, limits: {budgets: [{name: tiny, tokens: 1, per: Total}]}}", "budget");
        await using var mesh = await TestMesh.StartAsync(
            People.HoldsPayments() + budget, options => options.WithOperator(hosted => hosted with { Notifications = settings }));

        var paying = mesh.PayAsync();
        await mesh.DecideAsync((string)(await receiver.FirstAsync("approval.pending")).Json["data"]!["id"]!, "approve");
        await paying;
        await receiver.FirstAsync("approval.approved");
        await mesh.Client.PostJsonAsync("https://api.openai.com/v1/chat/completions", """{"model":"gpt-4o","max_tokens":100,"messages":[]}""");
        await mesh.SetStatusAsync("blocked", "Refund loop");
        await mesh.SetStatusAsync("active");
        await receiver.FirstAsync("block.lifted");

        var deliveries = receiver.Deliveries.ToList();
        Assert.Equal(
            ["approval.pending", "approval.pending", "approval.approved", "budget.exhausted", "block.applied", "block.lifted"],
            deliveries.Select(delivery => (string?)delivery.Json["type"]));
        Assert.Equal(deliveries[0].Headers["webhook-id"], deliveries[1].Headers["webhook-id"]);
        Assert.Equal(("tiny", "Refund loop"), ((string?)deliveries[3].Json["data"]!["name"], (string?)deliveries[4].Json["data"]!["reason"]));
        Assert.All(deliveries, delivery => Verify(secret, delivery));
        Assert.ThrowsAny<Exception>(() => Verify(secret, deliveries[0] with { Body = deliveries[2].Body }));
    }

    [Theory]
    [InlineData("REIN_WEBHOOK_URL", "http://127.0.0.1/", "REIN_WEBHOOK_SECRET must be set too")]
    [InlineData("REIN_SLACK_URL", "hooks/secret-path", "REIN_SLACK_URL is not an http or https URL")]
    [InlineData("REIN_SLACK_APPROVERS", "U01", "REIN_SLACK_SIGNING_SECRET must be set too")]
    public void HalfASetting_IsRefusedWithoutQuotingIt(string variable, string value, string message)
    {
        var error = Assert.Throws<FormatException>(() => NotificationSettings.Read(name => name == variable ? value : null));

        Assert.Contains(message, error.Message);
        Assert.DoesNotContain(value, error.Message);
    }

    /// <summary>With the specification's own library, as a receiver would.</summary>
    private static void Verify(string secret, Delivery delivery)
    {
        var headers = new HeaderDictionary();
        foreach (var (name, value) in delivery.Headers)
        {
            headers[name] = value;
        }

        new StandardWebhook(secret).Verify(delivery.Body, headers);
    }
}
