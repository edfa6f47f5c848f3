using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Credentials.Fetching;

/// <summary>One attempt to get a value, with all that a source may use for it. The operator's own identity is not among that.</summary>
internal sealed class Fetch(string ns, SourceReading reading, IOnDemandInputs onDemand, SourceHandler handler, CancellationToken deadline)
{
    public string Namespace => ns;

    public SourceHandler Handler => handler;

    public CancellationToken Deadline => deadline;

    /// <summary>Lifetimes count from here, so that a slow answer never makes one seem longer.</summary>
    public required DateTimeOffset Started { get; init; }

    /// <summary>Takes a field of a secret that is a JSON object, or all of the secret if no field is named.</summary>
    public static string Pick(string secret, string? field)
    {
        if (field is null)
        {
            return secret;
        }

        var fields = ParseObject(secret) ?? throw new FetchException("the secret is not a JSON object, so it has no fields. Leave field out.");
        return Pick(fields, field);
    }

    public static string Pick(JsonObject secret, string field) => secret[field] switch
    {
        null => throw new FetchException($"the secret has no field '{field}'.") { IsWithdrawn = true },
        var value => value.GetValueKind() == JsonValueKind.String ? (string)value! : value.ToJsonString(),
    };

    /// <summary>Null for a text that is not a JSON object.</summary>
    public static JsonObject? ParseObject(string text)
    {
        try
        {
            return JsonNode.Parse(text) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Gives null for an input that is not set.</summary>
    public async Task<string?> ReadAsync(KeySource? input) => input switch
    {
        null => null,
        _ when input.IsStored() => reading.TextOf(input),
        _ => (await MakeAsync(input)).Value,
    };

    public Task<Fetched> MakeAsync(KeySource input) => onDemand.MakeAsync(input, ns, reading.Directory, deadline);

    /// <summary>The body is empty unless the answer is a JSON object.</summary>
    public async Task<(int Status, JsonObject Body)> SendAsync(HttpRequestMessage request)
    {
        using var client = handler.CreateClient();
        using var response = await client.SendAsync(request, deadline);
        return ((int)response.StatusCode, ParseObject(await response.Content.ReadAsStringAsync(deadline)) ?? []);
    }
}
