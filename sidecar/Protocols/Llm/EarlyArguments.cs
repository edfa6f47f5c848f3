using System.Text;
using System.Text.Json;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A call is judged once, when it is whole. What events have shown of it before then must say no more than what was judged.</summary>
internal static class EarlyArguments
{
    /// <param name="call">A call whose events are still held.</param>
    /// <param name="judged">Its arguments, after the rules.</param>
    public static void Align(ReplyBlock call, string judged)
    {
        if (call.Start is { } start && start.Text != judged && !IsBlank(start.Text))
        {
            start.Rewrite(call.Streamed.Length > 0 && start.IsText ? "" : judged);
        }

        if (call.Previews is [])
        {
            return;
        }

        var arguments = Parse(judged);
        foreach (var previews in call.Previews.GroupBy(preview => (preview.List, preview.Index, preview.IsWhole), preview => preview.Piece))
        {
            var (list, index, _) = previews.Key;
            var text = arguments.Get(list).Items.ElementAtOrDefault((int)index).Text ?? "";
            if (string.Concat(previews.Select(piece => piece.Text)) != text)
            {
                Piece.Rewrite(previews, text);
            }
        }
    }

    private static bool IsBlank(string arguments)
    {
        List<JsonElement> texts = [];
        var parsed = Parse(arguments);
        Markup.AddTexts(parsed, texts);
        return parsed.Exists && texts is [];
    }

    private static JsonElement Parse(string json) => Encoding.UTF8.GetBytes(json) is var bytes && JsonBody.IsWellFormed(bytes, JsonBody.MaxDepth)
        ? JsonElement.Parse(bytes, new JsonDocumentOptions { MaxDepth = JsonBody.MaxDepth })
        : default;
}
