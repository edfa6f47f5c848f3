using System.Text;
using System.Text.RegularExpressions;
using Rein.Operator.Manifests;

namespace Rein.Unit.Tests.Api;

public sealed partial class DocumentedManifestsTests
{
    private const string RuleStart = "name: example\nmatch: {operation: http.request}\n";

    public static TheoryData<string> Files =>
    [
        .. Directory.EnumerateFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)
            .Concat(Directory.EnumerateFiles(Repository.PathOf("examples"), "*.yaml", SearchOption.AllDirectories))
            .Append(Repository.PathOf("README.md"))
            .Where(path => YamlIn(path).Any())
            .Select(path => Path.GetRelativePath(Repository.Root, path)),
    ];

    [Theory]
    [MemberData(nameof(Files))]
    public async Task EveryManifestInTheDocsAndExamples_IsValid_AndSoIsEveryPartOfOne(string file)
    {
        foreach (var yaml in YamlIn(Repository.PathOf(file)))
        {
            Assert.NotEmpty(Documents.All(yaml));
            if (AsManifest(yaml) is { } manifest)
            {
                var read = ManifestReader.Read(file, Encoding.UTF8.GetBytes(manifest));

                Assert.Empty(read.Diagnostics.Select(diagnostic => diagnostic.ToString()));
                Assert.NotEmpty(read.Manifests);
            }
            else if (Documents.One(File.ReadAllText(Repository.PathOf("charts/rein/values.yaml")))[FirstKeyOf(yaml)] is not null)
            {
                (await RunningProgram.RunAsync([Tools.Need("helm"), "template", "charts/rein", "--values", "-"], input: yaml)).Succeeded();
            }
        }
    }

    /// <summary>Completes a part, which its first key identifies. Null for YAML that is no part of a resource.</summary>
    private static string? AsManifest(string yaml) => FirstKeyOf(yaml) switch
    {
        _ when yaml.Contains("apiVersion: reinmesh.dev") => yaml,
        "connectors" or "egress" or "block" or "models" or "limits" or "defs" or "packs" or "rules" => Yaml.Policy(yaml),
        "- name" => Yaml.Policy($"rules:\n{yaml}"),
        "action" => Yaml.Policy($"rules:\n- {(RuleStart + yaml).ReplaceLineEndings("\n  ")}"),
        "source" => Yaml.Credential($"agents: [example]\nhosts: [api.example.com]\n{yaml}"),
        _ => null,
    };

    private static string FirstKeyOf(string yaml) => yaml.Split('\n').First(line => !line.StartsWith('#')).Split(':')[0];

    private static IEnumerable<string> YamlIn(string path)
    {
        var text = File.ReadAllText(path);
        return path.EndsWith(".md", StringComparison.Ordinal) ? YamlBlock().Matches(text).Select(block => block.Groups[1].Value) : [text];
    }

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();
}
