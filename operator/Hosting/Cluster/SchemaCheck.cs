using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Reports CRDs that are older than this operator. It goes on running, because blocks must still be delivered.</summary>
internal static partial class SchemaCheck
{
    public static async Task RunAsync(KubeApi api, ILogger logger, CancellationToken cancellationToken)
    {
        foreach (var kind in ResourceKind.Installed)
        {
            var name = CrdGenerator.NameOf(kind);
            var installed = await api.FindAsync($"apis/apiextensions.k8s.io/v1/customresourcedefinitions/{name}", cancellationToken);
            if (MissingFields(kind, installed) is [_, ..] missing)
            {
                LogOutdated(logger, name, string.Join(", ", missing));
            }
        }
    }

    public static List<string> MissingFields(ResourceKind kind, JsonNode? crd)
    {
        var version = crd?["spec"]?["versions"]?.AsArray().FirstOrDefault(entry => (string?)entry?["name"] == ResourceKind.Version);
        var fields = version?["schema"]?["openAPIV3Schema"]?["properties"];
        return [.. Missing(kind.Spec, fields?["spec"], "spec"), .. Missing(kind.Status, fields?["status"], "status")];
    }

    private static IEnumerable<string> Missing(SchemaNode wanted, JsonNode? installed, string path)
    {
        if (installed is null)
        {
            return [path];
        }

        return wanted.Type == FieldType.List
            ? Missing(wanted.Items!, installed["items"], $"{path}[]")
            : wanted.Fields.SelectMany(field => Missing(field.Value, installed["properties"]?[field.Key], $"{path}.{field.Key}"));
    }

    [LoggerMessage(LogLevel.Error, "The CRD {Name} lacks {Fields}. Run helm upgrade with crds.install=true, or apply this release's crds folder.")]
    private static partial void LogOutdated(ILogger logger, string name, string fields);
}
