using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Operator.Credentials.Storage;

namespace Rein.Cli.Grants;

/// <summary>Where standalone grants and their key are on this machine.</summary>
internal static class GrantLocation
{
    private const string Folder = "grants";
    private const string KeyFile = "grants.key";

    public static string SettingsDirectory =>
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData, Environment.SpecialFolderOption.DoNotVerify), "rein");

    public static Option<string?> Option() => new("--state")
    {
        Description = "The state folder that holds standalone grants. By default that of rein serve.",
        HelpName = "DIR",
    };

    /// <summary>The key is with the user's settings, so that a copy of the state folder is of no use alone.</summary>
    public static SealedFiles Of(string? stateDirectory)
    {
        var state = Path.GetFullPath(stateDirectory ?? LocalTarget.DefaultStateDirectory);
        return new SealedFiles(Path.Combine(state, Folder), Path.Combine(SettingsDirectory, KeyFile));
    }

    /// <summary>For a mesh that must leave nothing behind outside its own folder.</summary>
    public static SealedFiles Within(string directory) => new(Path.Combine(directory, Folder), Path.Combine(directory, KeyFile));
}
