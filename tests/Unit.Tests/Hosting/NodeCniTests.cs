using System.Text.Json.Nodes;
using Rein.Sidecar.Hosting.CniInstall;

namespace Rein.Unit.Tests.Hosting;

public sealed class NodeCniTests : IDisposable
{
    private const string Single = """{"cniVersion": "0.3.1", "name": "pods", "type": "cilium-cni"}""";

    private readonly DirectoryInfo _configs = Directory.CreateTempSubdirectory("rein-cni-");
    private readonly NodeCni _node;

    public NodeCniTests()
    {
        var binaries = _configs.CreateSubdirectory("bin");
        binaries.CreateSubdirectory("rein-nft");
        File.WriteAllText(Path.Combine(binaries.FullName, "rein-cni"), "");
        _node = new NodeCni(binaries.FullName, _configs.FullName);
    }

    public void Dispose() => _configs.Delete(recursive: true);

    [Theory]
    [InlineData("""{"cniVersion":"1.0.0","name":"a","plugins":[{"type":"ptp"}]}""")]
    [InlineData("{\r\n\t\"plugins\" : [\r\n\t\t{ \"type\": \"calico\" } ,\r\n\t\t{ \"type\": \"portmap\" }\r\n\t],\"cniVersion\":\"0.3.1\"}\r\n")]
    [InlineData("""{"cniVersion": "0.4.0", "x": {"plugins": [{}]}, "plugins": [{"type": "a", "note": "é ]} rein-cni", "plugins": [{}]}]}""")]
    public void List_GetsThePluginLastAndOnce_AndIsLeftAsItWas(string config)
    {
        Write("10-pods.conflist", config);
        Write("20-unused.conflist", config);

        _node.Chain();
        _node.Chain();

        var types = JsonNode.Parse(Read("10-pods.conflist"))!["plugins"]!.AsArray().Select(plugin => (string?)plugin!["type"]).ToList();
        Assert.Equal(types.Count - 1, types.IndexOf("rein-cni"));
        Assert.Equal((true, config), (_node.IsInstalled, Read("20-unused.conflist")));
        _node.Unchain();
        Assert.Equal((false, config), (_node.IsInstalled, Read("10-pods.conflist")));
    }

    [Fact]
    public void PluginThatWasChainedAfterRein_Stays()
    {
        Write("10-pods.conflist", """{"cniVersion": "1.0.0", "plugins": [{"type": "ptp"}]}""");
        _node.Chain();
        var rewritten = JsonNode.Parse(Read("10-pods.conflist"))!;
        rewritten["plugins"]!.AsArray().Add(new JsonObject { ["type"] = "other-mesh" });
        Write("10-pods.conflist", rewritten.ToJsonString());

        _node.Unchain();

        Assert.Equal("""{"cniVersion":"1.0.0","plugins":[{"type":"ptp"},{"type":"other-mesh"}]}""", Read("10-pods.conflist"));
    }

    [Theory]
    [InlineData("05-cilium.conf")]
    [InlineData("05-cilium.json")]
    public void SinglePlugin_IsWrappedInAListThatSortsFirst_AndFollowsIt(string name)
    {
        Write(name, Single);
        _node.Chain();
        Write(name, Single.Replace("pods", "renamed"));
        _node.Chain();

        Assert.Equal(["05-cilium.0rein.conflist", name], Names());
        Assert.Equal((true, "renamed"), (_node.IsInstalled, (string?)JsonNode.Parse(Read(Names()[0]))!["name"]));
        _node.Unchain();
        Assert.Equal([name], Names());

        _node.Chain();
        File.Delete(Path.Combine(_configs.FullName, name));
        Assert.StartsWith("Waiting for", _node.Chain());
        Assert.Empty(Names());
    }

    [Theory]
    [InlineData("10-pods.conflist", "", "cannot be read")]
    [InlineData("10-pods.conflist", "[]", "cannot be read")]
    [InlineData("10-pods.conflist", """{"cniVersion": "1.0.0", "plugins": [{"type": "ha""", "cannot be read")]
    [InlineData("10-pods.conflist", """{"cniVersion": "1.0.0", "plugins": []}""", "lists no plugins")]
    [InlineData("10-pods.conf", """{"cniVersion": "0.2.0", "type": "flannel"}""", "cniVersion is not one of")]
    public void ConfigThatThePluginCannotJoin_IsLeftAlone(string name, string config, string why)
    {
        Write(name, config);

        Assert.Contains(why, _node.Chain());

        Assert.Equal((false, config, name), (_node.IsInstalled, Read(name), Assert.Single(Names())));
    }

    private void Write(string name, string text) => File.WriteAllText(Path.Combine(_configs.FullName, name), text);

    private string Read(string name) => File.ReadAllText(Path.Combine(_configs.FullName, name));

    private List<string> Names() => [.. _configs.GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];
}
