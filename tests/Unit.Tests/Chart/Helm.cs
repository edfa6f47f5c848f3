using System.Text.Json.Nodes;

namespace Rein.Unit.Tests.Chart;

internal static class Helm
{
    public static Task<Outcome> TemplateAsync(string helm, params string[] flags) =>
        RunningProgram.RunAsync([Tools.Need(helm), "template", "rein", "charts/rein", "--namespace", "rein-system", .. flags]);

    public static async Task<IReadOnlyList<JsonNode>> RenderAsync(params string[] flags) =>
        Documents.All((await TemplateAsync("helm", flags)).Succeeded());

    public static IEnumerable<JsonNode> OfKind(this IEnumerable<JsonNode> manifests, params string[] kinds) =>
        manifests.Where(manifest => kinds.Contains((string?)manifest["kind"]));
}
