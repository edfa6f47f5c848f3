using System.Text.Json.Nodes;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Services;

/// <summary>An HTTP API that is described by a table.</summary>
internal sealed record Service(ActionTable Table)
{
    /// <summary>Gives a value of a path, query or form its type, from the steps of its name and its text.</summary>
    public Func<string[], string, JsonNode> ValueOf { get; init; } = (_, text) => text;

    /// <summary>Gives the path that the table knows for one that is another way to say it.</summary>
    public Func<string[], string[]> Unalias { get; init; } = path => path;

    /// <summary>Set if a body that is not labelled as JSON is a form. If not, every body but a multipart one is JSON.</summary>
    public bool TakesForms { get; init; }

    /// <summary>Set if bodies are files, which have no params.</summary>
    public bool TakesFiles { get; init; }

    /// <summary>Set if the API may be served under any path, so that rows match how a path ends.</summary>
    public bool HasAnyPrefix { get; init; }

    /// <summary>Null for Rein's own.</summary>
    public ErrorShape? Errors { get; init; }

    /// <summary>A whole number, or the text as it is. Comparing that with a number is an error, so an odd spelling gains nothing.</summary>
    public static JsonNode Number(string text) => long.TryParse(text, out var number) ? number : text;

    public static JsonNode Flag(string text) => text is "true" or "false" ? text == "true" : text;
}
