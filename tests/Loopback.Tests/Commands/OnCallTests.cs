using System.CommandLine;
using System.Text.Json.Nodes;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Commands;

/// <summary>The commands of an incident, run as their own processes against a standalone Rein.</summary>
public sealed class OnCallTests
{
    [Fact]
    public async Task Block_PrintsItsProof_AndAgentsShowsIt()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: api.test}"));

        var blocked = await mesh.ReinAsync("block", "billing-agent", "--reason", "Refund loop\u001b[2J");
        Assert.Matches(@"^agent billing-agent blocked: enforced on 1 of 1 pods in \d+ ms$", blocked.Succeeded());
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("https://api.test/"));
        Assert.Matches("NAME +STATE +PODS .*\nbilling-agent +blocked +1/1 .* Refund loop\uFFFD", (await mesh.ReinAsync("agents")).Succeeded());

        Assert.Equal(1, (int)JsonNode.Parse((await mesh.ReinAsync("unblock", "billing-agent", "-o", "json")).Succeeded())!["enforcing_pods"]!);
        Assert.Equal("allowed", await mesh.VerdictAsync("https://api.test/"));
        Assert.Contains("check the name", (await mesh.ReinAsync("block", "biling-agent")).Error);
    }

    [Fact]
    public async Task BlocksOfAConnectorAndOfAll_SurviveARestart_AndAreLiftedOneByOne()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: api.test}, {connector: stripe}"));
        async Task<string> VerdictsAsync() => $"{await mesh.VerdictAsync("https://api.test/")} {await mesh.VerdictAsync("https://api.stripe.com/")}";

        (await mesh.ReinAsync("block", "--connector", "stripe")).Succeeded();
        Assert.Equal("allowed connector_blocked", await VerdictsAsync());
        (await mesh.ReinAsync("block", "--all")).Succeeded();
        await mesh.RestartAsync();
        Assert.Equal("agent_blocked agent_blocked", await VerdictsAsync());

        Assert.Contains("still blocks the agent: (by rein-block-all)", (await mesh.ReinAsync("unblock", "billing-agent")).Failed());
        (await mesh.ReinAsync("unblock", "--all")).Succeeded();
        Assert.Equal("allowed connector_blocked", await VerdictsAsync());
        Assert.Contains("Did you mean 'stripe'?", (await mesh.ReinAsync("block", "--connector", "strpe")).Failed());
    }

    [Fact]
    public async Task HeldCalls_AreListedAsText_AndDecided()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        var paying = mesh.PayAsync("""{"to":"\u001b[31m\u202egnp.exe"}""");
        var id = await mesh.PendingAsync();

        Assert.Matches($"{id} +billing-agent +http.request +ask +in 4m", (await mesh.ReinAsync("approvals")).Succeeded());
        var shown = (await mesh.ReinAsync("approvals", id)).Succeeded();
        Assert.Contains("""
            "to": "\u001B[31m\u202Egnp.exe"
            """, shown);

        Assert.Contains("approved http.request at api.test", (await mesh.ReinAsync("approve", id)).Succeeded());
        Assert.Equal("allowed", (await paying).Verdict());
        Assert.Contains("was already approved", (await mesh.ReinAsync("deny", id)).Failed());
    }

    [Fact]
    public async Task EventsUsageAndDoctor_ReadTheLedger()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{connector: openai}"));
        await mesh.VerdictAsync("https://denied.test/before");
        using var following = new RunningProgram(ReinCli.Command("events", "--follow", "--state", mesh.StateDirectory));
        await following.WaitForAsync("GET denied.test/before  egress_denied");

        await mesh.Client.PostJsonAsync("https://api.openai.com/v1/chat/completions", """{"model":"gpt-4o","messages":[]}""");
        await mesh.SetStatusAsync("blocked");

        await following.WaitForAsync("llm.request  gpt-4o  $0.0000");
        await following.WaitForAsync($"agent.block  Agent/billing-agent  by {Environment.UserName}");
        Assert.Equal(3, following.Output.Trim().Split('\n').Length);
        Assert.Matches(@"billing-agent +gpt-4o +1 +0 +5 +2 +\$0\.0000", (await mesh.ReinAsync("usage")).Succeeded());
        Assert.Matches("(?s)ok +agents.*ok +admin API.*ok +ledger.* prices .*days? old", (await mesh.ReinAsync("doctor")).Succeeded());
    }

    [Fact]
    public async Task RunWithAdmin_LetsAHeldCallBeApproved()
    {
        await using var upstream = await MockUpstream.StartAsync();
        using var folder = new TemporaryDirectory();
        var manifest = Path.Combine(folder.Path, "rein.yaml");
        await File.WriteAllTextAsync(manifest, People.HoldsPayments().Replace("api.test", $"'127.0.0.1:{upstream.PlainPort}'"));
        string[] curl = [Tools.Need("curl"), "-sS", $"http://127.0.0.1:{upstream.PlainPort}/pay"];
        using var run = new RunningProgram(
            ReinCli.Command(["run", "-f", manifest, "--agent", "bot", "--admin", "--state", folder.Path, "--", .. curl]));

        var id = "";
        string[] list = ["approvals", "-o", "json", "--state", folder.Path];
        await Eventually.Holds(async () => id = (string)JsonNode.Parse((await ReinCli.RunAsync(list)).Output)!["items"]![0]!["id"]!, everyMs: 1000);
        (await ReinCli.RunAsync("approve", id, "--state", folder.Path)).Succeeded();

        Assert.Equal("ok", (await run.ExitAsync()).Succeeded());
    }

    [Theory]
    [InlineData("Name an agent, or give --connector or --all", "block")]
    [InlineData("'Billing Agent' is not a valid name", "block", "Billing Agent")]
    [InlineData("No Rein is running with its state in", "agents", "--state", "no-such-folder")]
    [InlineData("There is no kubeconfig at", "agents", "--kubeconfig", "no-such-file")]
    public async Task BadInvocation_SaysWhatIsWrong(string message, params string[] arguments)
    {
        var outcome = await ReinCli.RunAsync(arguments);

        Assert.Contains(message, outcome.Failed());
        Assert.DoesNotContain("   at ", outcome.Text);
    }

    [Fact]
    public void EveryCommand_IsInTheManual_AndHasHelpForAllItsFlags()
    {
        static IEnumerable<(string Name, Command Command)> Under(string path, Command parent) =>
            parent.Subcommands.SelectMany(command => Under($"{path} {command.Name}", command).Prepend(($"{path} {command.Name}", command)));

        var manual = File.ReadAllText(Repository.PathOf("docs/reference/cli.md"));
        foreach (var (name, command) in Under("rein", Cli.Program.CreateRoot()))
        {
            Assert.Contains(name, manual);
            Assert.All<Symbol>([command, .. command.Options, .. command.Arguments], symbol => Assert.NotEmpty(symbol.Description!));
        }
    }
}
