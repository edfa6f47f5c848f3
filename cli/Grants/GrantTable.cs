using Rein.Cli.Terminal;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants;

internal static class GrantTable
{
    /// <summary>Columns as kubectl prints them. Only grants in a cluster have a status.</summary>
    public static void Print(IReadOnlyList<GrantSummary> grants)
    {
        var hasStatus = grants.Any(grant => grant.Ready is not null);
        string[] header = ["NAME", "KIND", "FOR", "AGENTS", .. hasStatus ? new[] { "READY", "EXPIRES", "LAST ERROR" } : []];
        string[][] rows = [header, .. grants.Select(grant => RowOf(grant)[..header.Length])];
        var widths = header.Select((_, column) => rows.Max(row => row[column].Length)).ToList();
        foreach (var row in rows)
        {
            Output.Line(string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    private static string[] RowOf(GrantSummary grant) =>
        [grant.Name, grant.Kind, grant.Target, grant.Agents, grant.Ready ?? "", $"{grant.ExpiresAt:u}", grant.LastError ?? ""];
}
