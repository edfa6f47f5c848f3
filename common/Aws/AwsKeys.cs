using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rein.Common.Aws;

/// <summary>The keys that sign requests to AWS. A class, not a record, so that printing it shows nothing.</summary>
public sealed class AwsKeys(string accessKeyId, string secretAccessKey, string? sessionToken = null)
{
    public string AccessKeyId { get; } = accessKeyId;

    public string SecretAccessKey { get; } = secretAccessKey;

    public string? SessionToken { get; } = string.IsNullOrEmpty(sessionToken) ? null : sessionToken;

    public DateTimeOffset? Expiration { get; init; }

    /// <summary>Reads <c>ID:SECRET</c>, <c>ID:SECRET:TOKEN</c> or the JSON of a <c>credential_process</c>. Null if it is none of them.</summary>
    public static AwsKeys? Parse(string text)
    {
        var keys = text.StartsWith('{') ? ParseJson(text) : ParseJoined(text);
        return keys is not null && IsWord(keys.AccessKeyId) && IsWord(keys.SecretAccessKey) && IsWord(keys.SessionToken ?? "none") ? keys : null;
    }

    /// <summary>One line that <see cref="Parse"/> reads back.</summary>
    public string ToJson()
    {
        var json = new JsonObject
        {
            [nameof(AccessKeyId)] = AccessKeyId,
            [nameof(SecretAccessKey)] = SecretAccessKey,
            [nameof(SessionToken)] = SessionToken,
        };
        return json.ToJsonString();
    }

    private static bool IsWord(string text) => text.Length > 0 && !text.AsSpan().ContainsAnyExceptInRange('!', '~');

    private static AwsKeys? ParseJoined(string text) =>
        text.Split(':', 3) is [var id, var secret, .. var token] ? new AwsKeys(id, secret, token.FirstOrDefault()) : null;

    private static AwsKeys? ParseJson(string text)
    {
        try
        {
            var json = JsonNode.Parse(text)!;
            string Field(string name) => (string?)json[name] ?? "";
            return new AwsKeys(Field(nameof(AccessKeyId)), Field(nameof(SecretAccessKey)), Field(nameof(SessionToken)))
            {
                Expiration = (DateTimeOffset?)json[nameof(Expiration)],
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            return null;
        }
    }
}
