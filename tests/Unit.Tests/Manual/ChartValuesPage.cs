using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Rein.Unit.Tests.Manual;

/// <summary>Renders docs/reference/chart-values.md. The meaning of a value is the comment above it.</summary>
internal static class ChartValuesPage
{
    public static string Render()
    {
        var source = File.ReadAllLines(Repository.PathOf("charts/rein/values.yaml"));
        var stream = new YamlStream();
        stream.Load(new StringReader(string.Join('\n', source)));
        string[] lines =
        [
            "# Chart values",
            "",
            "Every setting of a cluster's Rein, with its default. Give one with `--set`, or many in a file with `-f`:",
            "",
            "```sh",
            "rein install --set ledger.retention=365d",
            "```",
            "",
            "A value with no note means what Kubernetes means by that name. `tests/generate` writes this page from the chart.",
            "",
            "| Value | Default | Meaning |",
            "|---|---|---|",
            .. Rows((YamlMappingNode)stream.Documents[0].RootNode, "", source),
        ];
        return string.Join('\n', lines) + "\n";
    }

    private static IEnumerable<string> Rows(YamlMappingNode parent, string prefix, string[] source)
    {
        foreach (var (key, value) in parent.Children)
        {
            var above = source.Take((int)key.Start.Line - 1).Select(line => line.Trim()).Reverse().TakeWhile(line => line.StartsWith('#'));
            var meaning = string.Join(' ', above.Reverse().Select(line => line[2..])).Replace("*", "\\*");
            if (value is not YamlMappingNode { Style: MappingStyle.Block } group)
            {
                yield return $"| `{prefix}{key}` | `{Inline(value)}` | {meaning} |";
                continue;
            }

            if (meaning.Length > 0)
            {
                yield return $"| `{prefix}{key}` | | {meaning} |";
            }

            foreach (var row in Rows(group, $"{prefix}{key}.", source))
            {
                yield return row;
            }
        }
    }

    private static string Inline(YamlNode node) => node switch
    {
        YamlMappingNode map => $"{{{string.Join(", ", map.Children.Select(child => $"{child.Key}: {Inline(child.Value)}"))}}}",
        YamlSequenceNode list => $"[{string.Join(", ", list.Children.Select(Inline))}]",
        YamlScalarNode { Value: "" } => "\"\"",
        _ => node.ToString(),
    };
}
