using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Common.Channels;
using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Checks that a request comes from Slack, recently, and for the first time.</summary>
internal sealed class SlackSignatures(TimeProvider time)
{
    private const long WindowSeconds = 300;

    /// <summary>A replay to another replica gets past this, and then finds the Approval decided.</summary>
    private readonly ConcurrentDictionary<string, long> _seen = new();

    /// <exception cref="AdminError">It is not.</exception>
    public void Require(IHeaderDictionary headers, byte[] body, string signingSecret)
    {
        var timestamp = headers["x-slack-request-timestamp"].ToString();
        byte[] signed = [.. Encoding.UTF8.GetBytes($"v0:{timestamp}:"), .. body];
        var expected = $"v0={Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(signingSecret), signed))}";
        if (!new BearerToken(expected).Matches(headers["x-slack-signature"]))
        {
            throw AdminError.Unauthorized("The signature is not Slack's.");
        }

        var now = time.GetUtcNow().ToUnixTimeSeconds();
        if (!long.TryParse(timestamp, NumberStyles.None, CultureInfo.InvariantCulture, out var sent) || Math.Abs(now - sent) > WindowSeconds)
        {
            throw AdminError.Unauthorized("The request's time is more than five minutes from ours.");
        }

        foreach (var old in _seen.Where(entry => now - entry.Value > WindowSeconds))
        {
            _seen.TryRemove(old);
        }

        if (!_seen.TryAdd(expected, sent))
        {
            throw AdminError.Unauthorized("This request has been seen before.");
        }
    }
}
