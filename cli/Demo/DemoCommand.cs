using System.CommandLine;
using Rein.Cli.Dashboard;
using Rein.Cli.Standalone;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common.Files;
using Rein.Common.Pods;

namespace Rein.Cli.Demo;

internal static class DemoCommand
{
    public static Command Create()
    {
        var dashboard = new Option<bool>("--dashboard") { Description = "After the tour, stay up with live traffic and open the dashboard." };
        var command =
            new Command("demo", "Take an offline tour: deny, allow, inject a key, block, redact, approve, overspend, stop a theft.") { dashboard };
        command.SetAction((parsed, _) => RunAsync(parsed.GetValue(dashboard)));
        return command;
    }

    private static async Task RunAsync(bool staysUp)
    {
        using var manifests = new TemporaryDirectory();
        using var state = new TemporaryDirectory();
        await using var provider = new MockProvider();
        await provider.StartAsync();

        await using var mesh = await StandaloneMesh.StartAsync(new MeshOptions
        {
            ManifestPath = manifests.Path,
            StateDirectory = state.Path,
            Agent = DemoAgent.Name,
            ClientsNameAgents = true,
            AdminPort = 0,
            UpstreamCaBundle = provider.CaBundle,
            Network = provider,
            Record = _ => { },
        });

        DemoAgent CreateAgent(string name) => new(mesh.ProxyPort, Path.Combine(state.Path, TrustFiles.Authority), name);
        using var agent = CreateAgent(DemoAgent.Name);
        using var admin = new LocalTarget(LocalTarget.AddressIn(state.Path)!, state.Path);
        var narrator = new Narrator();
        var stage = new Stage(manifests.Path, mesh, narrator);
        await new Tour(stage, provider, agent, narrator).RunAsync();
        await new RulesTour(stage, provider, agent, admin, narrator).RunAsync();
        await new InjectionTour(stage, agent, admin, narrator).RunAsync();
        if (!staysUp)
        {
            narrator.Say("\nWatch it live: rein demo --dashboard");
            narrator.Say("Govern a program of your own: rein run -f examples/standalone --agent billing-agent -- COMMAND");
            return;
        }

        await using var dashboard = await DashboardHost.StartAsync(admin, port: 0);
        var working = new LiveTraffic(stage, CreateAgent).RunAsync(Signals.WaitForStopAsync());
        narrator.Say($"\nFour agents are now at work. Ctrl+C stops them. In another terminal, try: rein agents --state {state.Path}");
        Console.WriteLine($"Dashboard: {dashboard.Url}");
        dashboard.OpenInBrowser();
        await working;
    }
}
