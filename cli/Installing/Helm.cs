using System.Diagnostics;
using System.Text.Json.Nodes;
using Rein.Cli.Workspaces.Programs;
using Rein.Common;

namespace Rein.Cli.Installing;

/// <summary>Runs the user's Helm on Rein's release.</summary>
/// <param name="clusterFlags">Those that say which cluster and namespace.</param>
internal sealed class Helm(IReadOnlyList<string> clusterFlags)
{
    public const string Release = "rein";

    private readonly string _program = Installed.Find(OperatingSystem.IsWindows() ? "helm.exe" : "helm")
        ?? throw new UserException("Helm is not on the path. Install Helm 3.14 or later, from https://helm.sh.");

    /// <summary>Gives what Helm printed.</summary>
    /// <exception cref="UserException">Helm failed.</exception>
    public async Task<string> RunAsync(params IEnumerable<string> arguments)
    {
        var finished = await Finished.RunAsync(new ProcessStartInfo(_program, [.. arguments, .. clusterFlags]));
        if (finished.Error.Length > 0)
        {
            await Console.Error.WriteLineAsync(finished.Error);
        }

        return finished.Succeeded ? finished.Output : throw new UserException($"helm {arguments.First()} failed, for the reason above.");
    }

    /// <summary>The version of Rein that the release runs, or null if there is no release.</summary>
    public async Task<string?> InstalledVersionAsync()
    {
        var listed = await RunAsync("list", "--filter", $"^{Release}$", "--deployed", "--failed", "--pending", "--output", "json");
        return (string?)JsonNode.Parse(listed)?.AsArray().FirstOrDefault()?["app_version"];
    }
}
