using Microsoft.AspNetCore.Http;
using Rein.Policy.Scanning;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>The values that look like secrets, and that a request exists to carry: the parts of a signed link, and a login.</summary>
internal static class ExpectedSecrets
{
    /// <summary>The fields of RFC 6749, 7523, 7636, 8628 and 8693 that hold a credential.</summary>
    private static readonly string[] TokenFields =
        ["client_secret", "client_assertion", "assertion", "refresh_token", "subject_token", "actor_token", "code", "device_code", "password"];

    /// <summary>How the kinds of a vendor's keys start, by the domain that issues them.</summary>
    private static readonly (string Domain, string Kinds)[] Issuers =
    [
        ("googleapis.com", "gcp-oauth-"), ("google.com", "gcp-oauth-"), ("microsoftonline.com", "azure-ad-"), ("github.com", "github-refresh-"),
        ("gitlab.com", "gitlab-oauth-"), ("slack.com", "slack-"), ("stripe.com", "stripe-"), ("digitalocean.com", "digitalocean-"),
        ("anthropic.com", "anthropic-"), ("claude.com", "anthropic-"), ("tailscale.com", "tailscale-"),
    ];

    public static IEnumerable<string> InQuery(FormFields query, string text) =>
        from field in query.All
        where AllAre(field.Name, field.Value, kind => SignedUrls.Expects(field.Name, kind, text))
        select field.Value;

    /// <param name="exchange">The request.</param>
    /// <param name="valueOf">Gives a field of its body, or null.</param>
    public static IEnumerable<string> InBody(Exchange exchange, Func<string, string?> valueOf)
    {
        var attempt = exchange.Flow.Attempt;
        var (host, path) = ($".{attempt.Destination.Host.Text}", attempt.Path!.Resolved);
        var isEndpoint = path.Contains("token", StringComparison.OrdinalIgnoreCase) || path.Contains("oauth", StringComparison.OrdinalIgnoreCase);
        if (!isEndpoint || !HttpMethods.IsPost(attempt.Method!) || (valueOf("grant_type") ?? valueOf("client_id")) is null)
        {
            return [];
        }

        bool IsIssuedHere(string kind) => kind is "jwt" or "generic-api-key" || Array.Exists(
            Issuers,
            issuer => host.EndsWith($".{issuer.Domain}", StringComparison.Ordinal) && kind.StartsWith(issuer.Kinds, StringComparison.Ordinal));
        return from name in TokenFields
               let value = valueOf(name)
               where value is not null && AllAre(name, value, IsIssuedHere)
               select value;
    }

    private static bool AllAre(string name, string value, Func<string, bool> isExpected) =>
        SecretScanner.ScanValue(name, value) is [_, ..] findings && findings.All(finding => isExpected(finding.Kind));
}
