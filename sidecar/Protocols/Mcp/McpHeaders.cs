using System.Buffers.Text;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Since revision 2026-07-28, headers repeat a request's method, name and some arguments. A server may act on either copy.</summary>
internal static class McpHeaders
{
    public const string SessionId = "Mcp-Session-Id";
    public const int MismatchCode = -32020;

    private const string Method = "Mcp-Method";
    private const string Name = "Mcp-Name";
    private const string ParamPrefix = "Mcp-Param-";
    private const string Opening = "=?base64?";
    private const string Closing = "?=";

    /// <summary>Older clients send none of these headers, so only a disagreement is refused.</summary>
    public static Refusal? Check(IHeaderDictionary headers, RpcMessage message)
    {
        var name = message.Params.Get(message.Method switch
        {
            "resources/read" or "resources/subscribe" or "resources/unsubscribe" => "uri",
            ['t', 'a', 's', 'k', 's', '/', ..] => "taskId",
            _ => "name",
        });

        var differing = headers[Method].Any(value => value != message.Method) ? Method
            : headers[Name].Any(value => Decode(value!) is not { } decoded || decoded != name.Text) ? Name
            : null;
        return differing is null ? null : new Refusal(Reasons.Uninspectable, $"The {differing} header does not agree with the body.");
    }

    /// <summary>The strings that headers may repeat.</summary>
    public static List<string> StringsOf(JsonBody body) => [.. JoinedText.StringsIn(body.Root.Get("params")).Select(value => value.Text!)];

    /// <summary>Makes the same redactions in the headers as were made in the body.</summary>
    public static void Mirror(IHeaderDictionary headers, List<string> before, List<string> after)
    {
        var copies = headers.Keys.Where(key => key.Equals(Name, StringComparison.OrdinalIgnoreCase)
            || key.StartsWith(ParamPrefix, StringComparison.OrdinalIgnoreCase));
        foreach (var key in copies.ToList())
        {
            var value = Decode(headers[key].ToString());
            if (before.Zip(after).FirstOrDefault(pair => pair.First == value && pair.Second != value).Second is { } redacted)
            {
                headers[key] = $"{Opening}{Convert.ToBase64String(Encoding.UTF8.GetBytes(redacted))}{Closing}";
            }
        }
    }

    /// <summary>Null for a wrapper with no base64 in it.</summary>
    private static string? Decode(string value)
    {
        var isWrapped = value.Length >= Opening.Length + Closing.Length
            && value.StartsWith(Opening, StringComparison.Ordinal)
            && value.EndsWith(Closing, StringComparison.Ordinal);
        if (!isWrapped)
        {
            return value;
        }

        var payload = value[Opening.Length..^Closing.Length];
        return Base64.IsValid(payload) ? Encoding.UTF8.GetString(Convert.FromBase64String(payload)) : null;
    }
}
