using System.CommandLine;
using Rein.Common;

namespace Rein.Cli.Installing;

internal static class UninstallCommand
{
    public static Command Create()
    {
        var command = new Command("uninstall", "Remove the operator and its webhooks from a cluster. Resources, keys and records stay.");
        var release = new ReleaseFlags(command);
        command.SetAction(async (parsed, _) =>
        {
            var (helm, ns) = (release.Helm(parsed), release.Namespace(parsed));
            using var cluster = release.Connect(parsed);
            if (await helm.InstalledVersionAsync() is null)
            {
                throw new UserException($"Namespace {ns} of {cluster} has no Helm release named {Helm.Release}. If it is in another, give -n.");
            }

            await helm.RunAsync("uninstall", Helm.Release, "--wait", "--cascade=foreground");
            Console.WriteLine($"Rein is removed from namespace {ns}. Your resources, its keys and its ledger stay for the next install.");
            Console.WriteLine("Running pods keep their sidecar and its last config. New pods are not governed.");
        });
        return command;
    }
}
