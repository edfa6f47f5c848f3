using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Notifications;

namespace Rein.Loopback.Tests.Notifications;

public sealed class SlackTests : IAsyncLifetime
{
    private const string Secret = "signing-secret";
    private const string Approver = "U0APPROVER";

    private Receiver _slack = null!;
    private TestMesh _mesh = null!;

    public async ValueTask InitializeAsync()
    {
        _slack = await Receiver.StartAsync();
        var settings = new NotificationSettings(Slack: new SlackSettings(new Uri($"{_slack.Url}/hook"), Secret, [Approver]));
        _mesh = await TestMesh.StartAsync(
            People.HoldsPayments(), options => options.WithOperator(hosted => hosted with { Notifications = settings }));
    }

    public async ValueTask DisposeAsync()
    {
        await _mesh.DisposeAsync();
        await _slack.DisposeAsync();
    }

    [Fact]
    public async Task OnlyAFreshSignedPressByAnApprover_Decides()
    {
        var paying = _mesh.PayAsync();
        var button = (await _slack.FirstAsync("Approve once")).Json["blocks"]!.AsArray()[^1]!["elements"]![0]!;
        var now = DateTimeOffset.UtcNow;

        Assert.Equal(HttpStatusCode.Unauthorized, await PressAsync(button, Approver, now, "another-secret"));
        Assert.Equal(HttpStatusCode.Unauthorized, await PressAsync(button, Approver, now.AddMinutes(-6)));
        Assert.Equal(HttpStatusCode.OK, await PressAsync(button, "U0BYSTANDER", now));
        Assert.Equal("ephemeral", (string?)(await _slack.FirstAsync("nothing was decided")).Json["response_type"]);

        var older = button.DeepClone();
        older["value"] = $"{button["value"]}0";
        await PressAsync(older, Approver, now);
        await _slack.FirstAsync("long over");
        await _mesh.PendingAsync();

        Assert.Equal(HttpStatusCode.OK, await PressAsync(button, Approver, now));
        Assert.Equal($"slack:{Approver}", (await _mesh.RecordOfAsync(await paying)).Approver);
        Assert.Equal("/respond", (await _slack.FirstAsync("\"replace_original\":true")).Path);
        Assert.Equal(HttpStatusCode.Unauthorized, await PressAsync(button, Approver, now));
    }

    [Fact]
    public async Task TextFromAnAgent_StaysText_AndWithinSlacksLimits()
    {
        _ = _mesh.PayAsync($$"""{"note":"<!channel> <https://example.test|click> {{new string('x', 4000)}}"}""");
        var message = (await _slack.FirstAsync("Approve once")).Json;
        await _mesh.SetStatusAsync("blocked", "<!here>");

        var sections = message["blocks"]!.AsArray().Select(block => block!["text"]).OfType<JsonNode>().ToList();
        Assert.All(sections, text => Assert.Equal(("plain_text", true), ((string?)text["type"], ((string)text["text"]!).Length <= 3000)));
        Assert.Contains(sections, text => ((string)text["text"]!).Contains("cut short"));
        Assert.EndsWith("&lt;!here&gt;", (string?)(await _slack.FirstAsync("is blocked")).Json["text"]);
    }

    private async Task<HttpStatusCode> PressAsync(JsonNode button, string member, DateTimeOffset when, string secret = Secret)
    {
        var payload = new { type = "block_actions", user = new { id = member }, actions = new[] { button }, response_url = $"{_slack.Url}/respond" };
        var body = $"payload={Uri.EscapeDataString(JsonSerializer.Serialize(payload))}";
        var signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"v0:{when.ToUnixTimeSeconds()}:{body}"));
        using var slack = _mesh.Admin();
        slack.DefaultRequestHeaders.Authorization = null;
        slack.DefaultRequestHeaders.Add("X-Slack-Request-Timestamp", $"{when.ToUnixTimeSeconds()}");
        slack.DefaultRequestHeaders.Add("X-Slack-Signature", $"v0={Convert.ToHexStringLower(signature)}");
        return (await slack.PostAsync("/slack/actions", new StringContent(body, null, "application/x-www-form-urlencoded"))).StatusCode;
    }
}
