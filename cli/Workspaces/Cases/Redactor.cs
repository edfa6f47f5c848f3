using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Cli.Standalone;
using Rein.Cli.Terminal;
using Rein.Policy.Scanning;

namespace Rein.Cli.Workspaces.Cases;

/// <summary>Takes secrets out of what is about to be saved: those that Rein holds, and whatever looks like one.</summary>
internal sealed class Redactor(IEnumerable<string> known)
{
    private const string Mask = "[REDACTED]";

    /// <summary>A shorter one could be part of another text by chance.</summary>
    private const int ShortestSecret = 6;

    private readonly string[] _known =
    [
        .. known.SelectMany(ChildEnvironment.PartsOf).Select(secret => secret.Trim()).Where(secret => secret.Length >= ShortestSecret)
            .SelectMany(secret => (string[])[secret, Uri.EscapeDataString(secret)]).Distinct().OrderByDescending(secret => secret.Length),
    ];

    public string Text(string text) => SecretScanner.Redact(_known.Aggregate(text, (current, secret) => current.Replace(secret, Mask)));

    /// <summary>Each string is read as its reader would see it, so that an escape hides nothing and the result is still JSON.</summary>
    public string Json(string json)
    {
        try
        {
            return Output.ToJson(Redact(JsonNode.Parse(json), name: ""), indented: false);
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            return Text(json);
        }
    }

    private JsonNode? Redact(JsonNode? node, string name) => node switch
    {
        JsonObject map => new JsonObject(map.Select(member => KeyValuePair.Create(Text(member.Key), Redact(member.Value, member.Key)))),
        JsonArray list => new JsonArray([.. list.Select(item => Redact(item, name))]),
        JsonValue value when value.TryGetValue<string>(out var text) => ChildEnvironment.NamesAKey(name) ? Mask : Text(text),
        _ => node?.DeepClone(),
    };
}
