using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Hosting.Cluster;
using Rein.Sidecar.Protocols.A2A;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Protocols.Services;
using Rein.Unit.Tests.Manual;
using YamlDotNet.Serialization;

namespace Rein.Unit.Tests.Api;

/// <summary>Fails when a generated file has drifted from the C# types. tests/generate rewrites them.</summary>
public sealed class GeneratedFilesTests
{
    public static TheoryData<string> Kinds => [.. ResourceKind.Installed.Select(kind => kind.Name)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Crd_MatchesItsType(string name)
    {
        var kind = ResourceKind.Installed.Single(each => each.Name == name);
        var serializer = new SerializerBuilder().WithQuotingNecessaryStrings(quoteYaml1_1Strings: true).WithNewLine("\n").Build();
        var yaml = "# Generated from the C# types by tests/generate.\n" + serializer.Serialize(Plain(CrdGenerator.Generate(kind)));

        AssertCurrent($"crds/{kind.Plural}.yaml", yaml);
        AssertCurrent($"charts/rein/definitions/{kind.Plural}.yaml", yaml);
        Assert.True(JsonNode.DeepEquals(CrdGenerator.Generate(kind), Documents.One(yaml)));
    }

    [Fact]
    public void ReferencePage_MatchesTheTypes() => AssertCurrent("docs/reference/resources.md", ReferencePage.Render());

    [Fact]
    public void CommandsPage_MatchesTheProgram() => AssertCurrent("docs/reference/commands.md", CommandsPage.Render());

    [Fact]
    public void ChartValuesPage_MatchesTheChart() => AssertCurrent("docs/reference/chart-values.md", ChartValuesPage.Render());

    /// <summary>A loopback test holds the params against what rules are really given.</summary>
    [Fact]
    public void OperatorsListOfOperations_MatchesTheSidecarsTables()
    {
        const BindingFlags Static = BindingFlags.Public | BindingFlags.Static;
        var properties = typeof(Service).Assembly.GetTypes().SelectMany(type => type.GetProperties(Static));
        var tables = properties.Where(property => property.PropertyType == typeof(Service))
            .Select(property => ((Service)property.GetValue(null)!).Table);
        string[] lines =
        [
            .. tables.SelectMany(table => table.Actions.Append(table.Generic)), .. GraphQLCall.Actions, .. A2ACall.RpcActions,
            "github.git.fetch owner repo", "github.git.push owner repo refs", "mcp.request", "mcp.resources.read", "mcp.prompts.get",
            "http.request method host path query body", "llm.judge", "llm.models", "llm.response stop_reason tool_use_count",
            "llm.request model requested_model system token_estimate tool_result_count message_count", "llm.text text role",
            "llm.tool_result tool_name tool_use_id content", "llm.tool_use name input", "mcp.message method content",
            "mcp.tool.describe name description",
        ];

        var text = string.Concat(lines.Distinct().Order(StringComparer.Ordinal).Select(line => $"{line}\n"));
        AssertCurrent("operator/Validation/operations.txt", $"# Generated from the sidecar's tables by tests/generate.\n{text}");
    }

    [Fact]
    public void OlderCrd_IsNoticed()
    {
        var crd = CrdGenerator.Generate(ResourceKind.Policy);
        Assert.Empty(SchemaCheck.MissingFields(ResourceKind.Policy, crd));

        crd["spec"]!["versions"]![0]!["schema"]!["openAPIV3Schema"]!["properties"]!["spec"]!["properties"]!.AsObject().Remove("maxStaleness");

        Assert.Equal(["spec.maxStaleness"], SchemaCheck.MissingFields(ResourceKind.Policy, crd));
    }

    private static void AssertCurrent(string file, string expected)
    {
        var path = Repository.PathOf(file);
        if (Environment.GetEnvironmentVariable("REIN_GENERATE") is not null)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, expected);
        }

        Assert.True(File.Exists(path) && File.ReadAllText(path) == expected, $"{file} is out of date. Run tests/generate.");
    }

    private static object? Plain(JsonNode? node) => node switch
    {
        JsonObject fields => fields.ToDictionary(field => field.Key, field => Plain(field.Value)),
        JsonArray items => items.Select(Plain).ToList(),
        _ => node!.GetValueKind() == JsonValueKind.String ? (string?)node : (bool)node,
    };
}
