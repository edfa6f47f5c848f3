using System.Text;
using System.Text.Json.Nodes;
using Rein.Cni;

namespace Rein.Unit.Tests.Cni;

public sealed class PluginTests
{
    private const string Result = """{"cniVersion":"1.0.0","ips":[{"address":"10.0.0.2/16"}],"future":1}""";

    private readonly List<uint> _installed = [];

    [Theory]
    [InlineData("""{"reinmesh.dev/sidecar-uid": "1073741999"}""", 1073741999u)]
    [InlineData("""{"reinmesh.dev/agent": "captured-by-init"}""", null)]
    [InlineData("null", null)]
    public void Add_CapturesOnlyAMarkedPod_AndPassesTheResultOn(string annotations, uint? uid)
    {
        var reply = Handle("ADD", Config(annotations));

        Assert.Equal((false, Result), (reply.IsError, reply.Body!.ToJsonString()));
        Assert.Equal(uid, _installed.Cast<uint?>().SingleOrDefault());
    }

    [Theory]
    [InlineData("0")]
    [InlineData("-1")]
    [InlineData("1000 accept; flush ruleset")]
    [InlineData("99999999999")]
    public void MarkThatIsNoUid_FailsThePod(string mark)
    {
        var reply = Handle("ADD", Config(new JsonObject { ["reinmesh.dev/sidecar-uid"] = mark }.ToJsonString()));

        Assert.Equal((true, 7), (reply.IsError, (int)reply.Body!["code"]!));
        Assert.Empty(_installed);
    }

    [Fact]
    public void RulesThatCannotBeInstalled_OrAreGone_FailThePod()
    {
        var plugin = new Plugin(_ => throw new IOException("No nftables."), () => "No table.");
        string? Message(string command) =>
            (string?)plugin.Handle(command, Input(Config("""{"reinmesh.dev/sidecar-uid": "2000"}"""))).Body?["msg"];

        Assert.Equal(("No nftables.", "No table.", null), (Message("ADD"), Message("CHECK"), Message("DEL")));
    }

    [Theory]
    [InlineData("ADD", "{", 6)]
    [InlineData("ADD", "[]", 6)]
    [InlineData("ADD", """{"prevResult": {}, "runtimeConfig": 5}""", 6)]
    [InlineData("ADD", "{}", 7)]
    [InlineData(null, "{}", 4)]
    public void BadCall_GetsTheSpecificationsErrorCode(string? command, string config, int code) =>
        Assert.Equal(code, (int)Handle(command, config).Body!["code"]!);

    [Fact]
    public void OversizeConfig_IsRefused() => Assert.Contains("larger than 4 MiB", (string?)Handle("ADD", new string(' ', 5 << 20)).Body!["msg"]);

    [Fact]
    public void Version_ListsThoseWithChains() =>
        Assert.Equal(
            """{"cniVersion":"0.4.0","supportedVersions":["0.3.0","0.3.1","0.4.0","1.0.0","1.1.0"]}""",
            Handle("VERSION", """{"cniVersion": "0.4.0"}""").Body!.ToJsonString());

    private static string Config(string annotations) =>
        $$"""{"cniVersion": "1.0.0", "prevResult": {{Result}}, "runtimeConfig": {"io.kubernetes.cri.pod-annotations": {{annotations}} } }""";

    private static MemoryStream Input(string config) => new(Encoding.UTF8.GetBytes(config));

    private Reply Handle(string? command, string config) => new Plugin(_installed.Add, () => null).Handle(command, Input(config));
}
