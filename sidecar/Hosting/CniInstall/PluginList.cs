using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.CniInstall;

/// <summary>Edits a CNI network's list of plugins as text, so that taking Rein out again gives back the very bytes that were there.</summary>
/// <remarks>Each method throws a <see cref="JsonException"/> for a file that is not such a list.</remarks>
internal static class PluginList
{
    private const string Entry = $$$"""{"type":"{{{CniContract.Plugin}}}","capabilities":{"{{{CniContract.AnnotationsCapability}}}":true}}""";

    public static bool HasRein(byte[] config) => Read(config).Exists(plugin => plugin.IsRein);

    /// <summary>Rein goes last, when the pod has its interfaces.</summary>
    public static byte[] WithRein(byte[] config)
    {
        var plugins = Read(config);
        var end = plugins[^1].End;
        return plugins.Exists(plugin => plugin.IsRein) ? config : [.. config[..end], .. Encoding.UTF8.GetBytes($",{Entry}"), .. config[end..]];
    }

    public static byte[] WithoutRein(byte[] config)
    {
        var plugins = Read(config);
        var index = plugins.FindLastIndex(plugin => plugin.IsRein);
        return index < 1 ? config : [.. config[..plugins[index - 1].End], .. config[plugins[index].End..]];
    }

    /// <summary>Makes a list of a config that has a single plugin, and so nowhere to chain another.</summary>
    public static byte[] Around(byte[] single)
    {
        if (JsonNode.Parse(single) is not JsonObject plugin || plugin["type"] is null)
        {
            throw new JsonException("It names no plugin type.");
        }

        var list = new JsonObject
        {
            ["cniVersion"] = plugin["cniVersion"]?.DeepClone(),
            ["name"] = plugin["name"]?.DeepClone(),
            ["plugins"] = new JsonArray(plugin),
        };
        return Encoding.UTF8.GetBytes(list.ToJsonString());
    }

    /// <summary>The <c>cniVersion</c> that the list's plugins are called with.</summary>
    public static string VersionOf(byte[] config) =>
        (JsonNode.Parse(config) as JsonObject ?? throw new JsonException("It is not an object."))["cniVersion"]?.ToString() ?? "";

    private static List<Plugin> Read(byte[] config)
    {
        var plugins = new List<Plugin>();
        var reader = new Utf8JsonReader(config);
        while (reader.Read())
        {
            if (reader is not { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } || !reader.ValueTextEquals("plugins"))
            {
                continue;
            }

            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.StartObject)
            {
                var type = JsonNode.Parse(ref reader)!["type"]?.ToString();
                plugins.Add(new Plugin(type == CniContract.Plugin, (int)reader.BytesConsumed));
            }
        }

        return plugins.Count > 0 ? plugins : throw new JsonException("It lists no plugins.");
    }

    /// <summary>One entry, and the offset just past its closing brace.</summary>
    private readonly record struct Plugin(bool IsRein, int End);
}
