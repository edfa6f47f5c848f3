using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Core.Connectors;

/// <summary>Well-known incoming webhooks. They are allowed by host and are no connector, since each has its key in its URL.</summary>
internal static class WebhookPaths
{
    private static readonly (string Host, string PathPrefix)[] Known =
    [
        ("hooks.slack.com", "/"),
        ("hooks.zapier.com", "/"),
        ("discord.com", "/api/webhooks/"),
        ("discordapp.com", "/api/webhooks/"),
        (".webhook.office.com", "/"),
        ("chat.googleapis.com", "/v1/spaces/"),
        ("events.pagerduty.com", "/"),
        ("maker.ifttt.com", "/trigger/"),
    ];

    /// <summary>The part of a webhook's path that is no secret, or null when this is not a webhook.</summary>
    public static string? PublicPrefixOf(Attempt attempt) =>
        attempt.Path is { } path ? PublicPrefixOf(attempt.Destination.Host.Text, path.Resolved) : null;

    public static string? PublicPrefixOf(string host, string path)
    {
        foreach (var (known, prefix) in Known)
        {
            if ((known[0] == '.' ? host.EndsWith(known, StringComparison.Ordinal) : host == known)
                && path.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            {
                return prefix;
            }
        }

        return null;
    }
}
