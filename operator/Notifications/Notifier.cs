using System.Globalization;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Operator.Settings;
using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Something that people should hear of.</summary>
/// <param name="Type">Such as <c>approval.pending</c>.</param>
/// <param name="Summary">One sentence, as plain text.</param>
/// <param name="Data">The details, for programs.</param>
internal sealed record Announcement(string Type, string Summary, object Data);

/// <summary>Sends announcements to the webhook and to Slack, where those are set up.</summary>
internal sealed class Notifier(NotificationSettings settings, Outbound outbound, TimeProvider time, ILogger<Notifier> logger) : BackgroundService
{
    private readonly Outbox _webhook = new("the webhook", outbound, time, logger);
    private readonly Outbox _slack = new("Slack", outbound, time, logger);

    /// <summary>Returns at once.</summary>
    public void Announce(Announcement announcement)
    {
        if (settings.Webhook is { } webhook)
        {
            var id = $"msg_{Guid.CreateVersion7():N}";
            var body = JsonSerializer.Serialize(
                new { announcement.Type, Timestamp = time.GetUtcNow(), announcement.Summary, announcement.Data }, AdminJson.Options);
            _webhook.Add(() => Signed(webhook, id, body));
        }

        if (settings.Slack is { } slack && SlackMessages.For(announcement, withButtons: slack.SigningSecret is not null) is { } message)
        {
            PostToSlack(slack.Url, message);
        }
    }

    public void PostToSlack(Uri url, JsonObject message) =>
        _slack.Add(() => new HttpRequestMessage(HttpMethod.Post, url) { Content = JsonContent.Create(message) });

    public override void Dispose()
    {
        base.Dispose();
        _webhook.Dispose();
        _slack.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(_webhook.RunAsync(stoppingToken), _slack.RunAsync(stoppingToken));

    /// <summary>As Standard Webhooks specifies, so that its libraries can verify it. The id stays the same across retries.</summary>
    private HttpRequestMessage Signed(WebhookSettings webhook, string id, string body)
    {
        var timestamp = time.GetUtcNow().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var signature = Convert.ToBase64String(HMACSHA256.HashData(webhook.Key, Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}")));
        return new HttpRequestMessage(HttpMethod.Post, webhook.Url)
        {
            Content = new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { { "webhook-id", id }, { "webhook-timestamp", timestamp }, { "webhook-signature", $"v1,{signature}" } },
        };
    }
}
