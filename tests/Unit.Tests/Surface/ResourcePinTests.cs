using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Unit.Tests.Surface;

/// <summary>What people write in YAML: resources and chart values.</summary>
public sealed class ResourcePinTests
{
    /// <summary>A release may tune these.</summary>
    private static readonly string[] Tunable = ["resources", "repository"];

    [Fact]
    public void Crds_KeepTheirNamesAndFields() => Pins.AssertKept("resources", ResourceKind.Installed.SelectMany(FactsOf));

    [Fact]
    public void ChartValues_KeepTheirTypesAndDefaults()
    {
        var schema = JsonNode.Parse(File.ReadAllText(Repository.PathOf("charts/rein/values.schema.json")))!;
        var values = Documents.One(File.ReadAllText(Repository.PathOf("charts/rein/values.yaml")));

        // Helm merges the defaults in, so a value that is newly required asks nothing of a user.
        Pins.AssertKept("chart", [.. new SchemaFacts(schema, isInput: false).Of("", schema).Skip(1), .. Defaults("", values)]);
    }

    [Theory]
    [InlineData("""{"properties": {"a": {"type": "string", "description": "New words."}, "b": {"type": "integer"}}}""", true)]
    [InlineData("""{"properties": {"renamed": {"type": "string"}}}""", false)]
    [InlineData("""{"properties": {"a": {"type": "integer"}}}""", false)]
    [InlineData("""{"properties": {"a": {"type": "string", "enum": ["x"]}}}""", false)]
    [InlineData("""{"properties": {"a": {"type": "string", "maxLength": 9}}}""", false)]
    [InlineData("""{"properties": {"a": {"type": "string"}, "b": {"type": "integer"}}, "required": ["b"]}""", false)]
    public void ChangedSchema_KeepsItsFacts_OnlyIfOldInputStillFits(string changed, bool keeps)
    {
        static HashSet<string> Facts(string json) => [.. new SchemaFacts(new JsonObject(), isInput: true).Of("spec", JsonNode.Parse(json))];

        Assert.Equal(keeps, Facts(changed).IsSupersetOf(Facts("""{"properties": {"a": {"type": "string"}}}""")));
    }

    private static IEnumerable<string> FactsOf(ResourceKind kind)
    {
        var spec = CrdGenerator.Generate(kind)["spec"]!;
        var names = spec["names"]!;
        string[] aliases = ["shortNames", "categories"];
        return
        [
            $"{kind.Name} is {names["plural"]}.{spec["group"]}, {spec["scope"]}",
            .. aliases.SelectMany(list => names[list]?.AsArray() ?? []).Select(name => $"{kind.Name} answers to {name}"),
            .. spec["versions"]!.AsArray().SelectMany(version => FactsOf($"{kind.Name}/{version!["name"]}", version!)),
        ];
    }

    private static IEnumerable<string> FactsOf(string name, JsonNode version) =>
    [
        $"{name} served={version["served"]}",
        .. (version["subresources"]?.AsObject() ?? []).Select(subresource => $"{name} has the subresource {subresource.Key}"),
        .. (version["additionalPrinterColumns"]?.AsArray() ?? []).Select(column => $"{name} has the column {column!["name"]}"),
        .. new SchemaFacts(version, isInput: true).Of(name, version["schema"]!["openAPIV3Schema"]),
    ];

    private static IEnumerable<string> Defaults(string path, JsonNode? value) => value switch
    {
        JsonObject fields => fields.Where(field => !Tunable.Contains(field.Key)).SelectMany(field => Defaults($"{path}.{field.Key}", field.Value)),
        JsonArray items => items.Select(item => $"{path} by default includes {item?.ToJsonString()}"),
        _ => [$"{path} is by default {value?.ToJsonString()}"],
    };
}
