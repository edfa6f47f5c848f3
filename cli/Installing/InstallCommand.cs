using System.CommandLine;
using System.Text.Json.Nodes;
using Rein.Cli.Bundled;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Files;

namespace Rein.Cli.Installing;

internal static class InstallCommand
{
    private static readonly Version OwnVersion = Version.Parse(typeof(InstallCommand).Assembly.GetName().Version!.ToString(fieldCount: 3));

    public static Command Create()
    {
        var files = new Option<string[]>("--values", "-f") { Description = "A YAML file of chart values. It may be repeated.", HelpName = "FILE" };
        var settings = new Option<string[]>("--set") { Description = "One chart value. It may be repeated.", HelpName = "KEY=VALUE" };
        var reset = new Option<bool>("--reset-values") { Description = "Forget the values that earlier installs gave. By default they are kept." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Print the manifests for this cluster, and change nothing." };
        var others = new Argument<string[]>("helm-flags") { Description = "Further flags for Helm, after --, such as --timeout 10m." };
        var command = new Command("install", "Install or upgrade Rein in a cluster, from the chart that this program holds. It needs Helm.")
        {
            files, settings, reset, dryRun, others,
        };
        var release = new ReleaseFlags(command);
        command.SetAction(async (parsed, _) =>
        {
            var (helm, ns) = (release.Helm(parsed), release.Namespace(parsed));
            using var cluster = release.Connect(parsed);
            RefuseDowngrade(await helm.InstalledVersionAsync());

            using var chart = new TemporaryDirectory();
            BundledFolder.Chart.WriteTo(chart.Path);
            string[] upgrade =
            [
                "upgrade", Helm.Release, chart.Path, "--install", "--create-namespace",
                parsed.GetValue(reset) ? "--reset-values" : "--reset-then-reuse-values",
                .. (parsed.GetValue(files) ?? []).Select(file => $"--values={file}"),
                .. (parsed.GetValue(settings) ?? []).Select(setting => $"--set={setting}"),
                .. parsed.GetValue(others) ?? [],
            ];
            if (parsed.GetValue(dryRun))
            {
                var planned = await helm.RunAsync([.. upgrade, "--dry-run=server", "--output=json"]);
                Console.Write((string?)JsonNode.Parse(planned)?["manifest"]);
                return;
            }

            Messages.Say($"Installing Rein {OwnVersion} in {cluster}, and waiting for the operator.");
            await UpgradeAsync(helm, upgrade, ns);
            await cluster.AwaitWebhooksAsync(ns);
            Console.WriteLine($"Rein {OwnVersion} is ready in namespace {ns}.");
        });
        return command;
    }

    private static async Task UpgradeAsync(Helm helm, string[] upgrade, string ns)
    {
        try
        {
            await helm.RunAsync([.. upgrade, "--wait"]);
        }
        catch (UserException error)
        {
            throw new UserException($"{error.Message} If it timed out, kubectl describe pods,pvc -n {ns} shows what the operator waits for.");
        }
    }

    /// <summary>An older operator may not read what a newer one has stored, and someone with an old file would not mean to go back.</summary>
    private static void RefuseDowngrade(string? installed)
    {
        if (Version.TryParse(installed, out var version) && version > OwnVersion)
        {
            throw new UserException($"The cluster runs Rein {version}, and this rein is {OwnVersion}. Get a newer one, or go back with helm rollback.");
        }
    }
}
