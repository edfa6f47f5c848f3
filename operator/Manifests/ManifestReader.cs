using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Validation;
using Rein.Policy.Documents;

namespace Rein.Operator.Manifests;

/// <summary>Reads a file of manifests as <c>kubectl apply</c> would. Kinds that are not Rein's business are passed over.</summary>
internal sealed class ManifestReader
{
    private static readonly string[] TopLevelFields = ["apiVersion", "kind", "metadata", "spec", "status"];

    private static readonly string[] MetadataFields =
    [
        "name", "namespace", "labels", "annotations", "uid", "generation", "resourceVersion", "finalizers", "ownerReferences",
        "managedFields", "creationTimestamp", "deletionTimestamp", "deletionGracePeriodSeconds", "generateName", "selfLink",
    ];

    private static readonly SchemaNode Text = new(FieldType.String);
    private static readonly SchemaNode TextMap = new(FieldType.Map) { Items = Text };

    private readonly List<Manifest> _manifests = [];
    private readonly List<SecretManifest> _secrets = [];
    private readonly List<ObjectMeta> _namespaces = [];
    private readonly List<Diagnostic> _diagnostics = [];

    /// <summary>A namespace that the file leaves out stays empty here, for <see cref="ManifestSet"/> to fill in.</summary>
    public static ManifestFile Read(string path, ReadOnlySpan<byte> content)
    {
        var diagnostics = new List<Diagnostic>();
        return Read(path, DocumentReader.Read(path, content, diagnostics), diagnostics);
    }

    public static ManifestFile Read(string path, IEnumerable<Document> documents, IEnumerable<Diagnostic> parseErrors)
    {
        var reader = new ManifestReader();
        reader._diagnostics.AddRange(parseErrors);
        foreach (var document in documents)
        {
            var problems = new ProblemList();
            reader.Read(document, problems);
            reader._diagnostics.AddRange(
                problems.ToList().Select(problem => new Diagnostic(problem.Severity, path, document.LineOf(problem.Path), problem.ToString())));
        }

        return new ManifestFile(path)
        {
            Manifests = reader._manifests,
            Secrets = reader._secrets,
            Namespaces = reader._namespaces,
            Diagnostics = [.. reader._diagnostics.OrderBy(diagnostic => diagnostic.Line)],
        };
    }

    private void Read(Document document, ProblemList problems)
    {
        if (document.Root is not JsonObject root || TextOf(root["apiVersion"]) is not { } apiVersion || TextOf(root["kind"]) is not { } kindName)
        {
            problems.Error("kind", $"a manifest needs an apiVersion and a kind, such as {ResourceKind.ApiVersion} and Policy.");
            return;
        }

        if (apiVersion == "v1" && kindName == "Secret")
        {
            _secrets.Add(new SecretManifest(ReadMeta(root, problems).Key, ReadSecretData(root, problems)));
        }
        else if (apiVersion == "v1" && kindName == "Namespace")
        {
            _namespaces.Add(ReadMeta(root, problems));
        }
        else if (IsMeantForRein(apiVersion, kindName))
        {
            ReadResource(document, root, apiVersion, kindName, problems);
        }
    }

    /// <summary>Other products have kinds named Policy too, but a slip in our own group's name must not hide a block.</summary>
    private static bool IsMeantForRein(string apiVersion, string kind) =>
        apiVersion.StartsWith("rein", StringComparison.OrdinalIgnoreCase)
        || Suggestions.Nearest(apiVersion, [ResourceKind.ApiVersion]) is not null
        || (!apiVersion.Contains('/') && ResourceKind.Named(kind) is not null);

    private void ReadResource(Document document, JsonObject root, string apiVersion, string kindName, ProblemList problems)
    {
        if (apiVersion != ResourceKind.ApiVersion)
        {
            problems.Error("apiVersion", $"'{apiVersion}' is not served. Use {ResourceKind.ApiVersion}.");
        }

        if (ResourceKind.Named(kindName) is not { } kind)
        {
            problems.Error("kind", $"Rein has no kind '{kindName}'. {Advice.Choose(kindName, ResourceKind.All.Select(known => known.Name))}");
            return;
        }

        ReportUnknown(root, TopLevelFields, "", problems);
        var meta = ReadMeta(root, problems);
        var resource = ResourceReader.Read(kind, kind.Namespaced ? meta : meta with { Namespace = "" }, root, RunMode.Standalone);
        var manifest = new Manifest(resource, document);
        _manifests.Add(manifest);
        _diagnostics.AddRange(resource.Problems.Select(manifest.Locate));
    }

    private static ObjectMeta ReadMeta(JsonObject root, ProblemList problems)
    {
        var metadata = root["metadata"] as JsonObject ?? [];
        ReportUnknown(metadata, MetadataFields, "metadata.", problems);

        var name = TextOf(SchemaChecker.KeepValid(metadata["name"], Text, "metadata.name", problems)) ?? "";
        var ns = TextOf(SchemaChecker.KeepValid(metadata["namespace"], Text, "metadata.namespace", problems)) ?? "";
        CommonChecks.Name(name, "metadata.name", problems);
        return new ObjectMeta { Name = name, Namespace = ns, Labels = ReadTextMap(metadata["labels"], "metadata.labels", problems) };
    }

    private static Dictionary<string, byte[]> ReadSecretData(JsonObject root, ProblemList problems)
    {
        var data = new Dictionary<string, byte[]>();
        foreach (var (key, value) in ReadTextMap(root["data"], "data", problems))
        {
            if (Base64.IsValid(value))
            {
                data[key] = Convert.FromBase64String(value);
            }
            else
            {
                problems.Error($"data.{key}", "is not base64. Put plain text under stringData instead.");
            }
        }

        foreach (var (key, value) in ReadTextMap(root["stringData"], "stringData", problems))
        {
            data[key] = Encoding.UTF8.GetBytes(value);
        }

        return data;
    }

    private static Dictionary<string, string> ReadTextMap(JsonNode? node, string path, ProblemList problems) =>
        SchemaChecker.KeepValid(node, TextMap, path, problems)?.Deserialize<Dictionary<string, string>>() ?? [];

    private static void ReportUnknown(JsonObject fields, string[] known, string prefix, ProblemList problems)
    {
        foreach (var name in fields.Select(field => field.Key).Except(known))
        {
            problems.Error(prefix + name, $"unknown field. {Advice.Choose(name, known)}");
        }
    }

    private static string? TextOf(JsonNode? node) => node?.GetValueKind() == JsonValueKind.String ? node.GetValue<string>() : null;
}
