namespace Rein.Unit.Tests.Architecture;

/// <summary>Holds the layers of docs/reference/architecture.md.</summary>
public sealed class LayerTests
{
    private const string OperatorCore = "Api Validation Compiling Xds";
    private const string SharedByProtocols = "Http JsonRpc Llm Services Providers";

    [Theory]
    [InlineData("Rein", "Protos", "")]
    [InlineData("Rein", "Common", "Protos")]
    [InlineData("Rein", "Policy", "")]
    [InlineData("Rein", "Cni", "Protos Common")]
    [InlineData("Rein", "Sidecar", "Protos Common Policy")]
    [InlineData("Rein", "Operator", "Protos Common Policy")]
    [InlineData("Rein.Sidecar", "Core", "")]
    [InlineData("Rein.Sidecar", "Io", "Core")]
    [InlineData("Rein.Sidecar", "Governance", "Core Io")]
    [InlineData("Rein.Sidecar", "Protocols", "Core Io Governance")]
    [InlineData("Rein.Sidecar", "ControlPlane", "Core Io Governance")]
    [InlineData("Rein.Sidecar", "Proxy", "Core Io Governance Protocols")]
    [InlineData("Rein.Sidecar", "Hosting", "Core Io Governance Protocols ControlPlane Proxy")]
    [InlineData("Rein.Operator", "Api", "")]
    [InlineData("Rein.Operator", "Validation", "Api")]
    [InlineData("Rein.Operator", "Compiling", "Api Validation")]
    [InlineData("Rein.Operator", "Xds", "Api Validation Compiling")]
    public void Layer_UsesOnlyThoseAboveIt(string parent, string layer, string allowed) => AssertUsesOnly(parent, layer, allowed.Split(' '));

    [Fact]
    public void OperatorFeature_DoesNotUseHosting()
    {
        var folders = ChildrenOf("Rein.Operator").Except(["Hosting", "Face"]).ToArray();

        Assert.Superset(OperatorCore.Split(' ').ToHashSet(), folders.ToHashSet());
        Assert.All(folders, feature => AssertUsesOnly("Rein.Operator", feature, folders));
    }

    [Fact]
    public void Protocol_UsesNoOther()
    {
        var folders = ChildrenOf("Rein.Sidecar.Protocols");

        Assert.Contains("OpenAI", folders);
        Assert.All(folders, protocol => AssertUsesOnly("Rein.Sidecar.Protocols", protocol, SharedByProtocols.Split(' ')));
    }

    [Theory]
    [InlineData("Rein.Sidecar.Core", "Microsoft.AspNetCore")]
    [InlineData("Rein.Operator.Hosting", "Rein.Operator.Face")]
    [InlineData("Rein.Sidecar.Core", "System.IO.Pipelines")]
    [InlineData("Rein.Sidecar.Io", "Rein.Sidecar.Core.Config")]
    [InlineData("Rein.Sidecar.Governance", "Microsoft.AspNetCore")]
    [InlineData("Rein.Sidecar.Protocols", "Microsoft.AspNetCore.Server")]
    [InlineData("Rein.Sidecar.Protocols", "Microsoft.AspNetCore.Connections")]
    [InlineData("Rein.Sidecar.Protocols", "Yarp")]
    [InlineData("Rein.Operator.Validation", "k8s")]
    [InlineData("Rein.Operator.Compiling", "k8s")]
    public void Layer_KnowsNothingOf(string layer, string stranger)
    {
        var uses = Dependencies.All.Where(use => use.FromFolder.IsIn(layer)).ToList();

        Assert.NotEmpty(uses);
        AssertNone(uses.Where(use => use.ToFolder.IsIn(stranger)), $"{layer} may not use {stranger}");
    }

    [Fact]
    public void FoldersSideBySide_AreInNoCycle()
    {
        var parents = Dependencies.All.SelectMany(use => ParentsOf(use.FromFolder)).Distinct().ToList();

        Assert.Contains("Rein.Policy.Cel", parents);
        foreach (var parent in parents)
        {
            var uses = UsesAmongChildrenOf(parent).DistinctBy(each => (each.From, each.To)).ToList();

            // What is left once every folder with nothing under it, or nothing over it, has been taken away is a cycle.
            bool IsAtAnEnd((string From, string To, Use Use) each) =>
                !uses.Exists(next => next.From == each.To) || !uses.Exists(previous => previous.To == each.From);
            while (uses.FindIndex(IsAtAnEnd) is >= 0 and var index)
            {
                uses.RemoveAt(index);
            }

            AssertNone(uses.Select(each => each.Use), $"The folders of {parent} may not use each other in a circle");
        }
    }

    private static IEnumerable<string> ParentsOf(string folder) =>
        folder.Index().Where(character => character.Item == '.').Select(dot => folder[..dot.Index]);

    private static List<string> ChildrenOf(string parent) =>
        [.. Dependencies.All.Select(use => use.FromFolder.ChildOf(parent)).OfType<string>().Distinct()];

    private static IEnumerable<(string From, string To, Use Use)> UsesAmongChildrenOf(string parent) =>
        from use in Dependencies.All
        let ends = (From: use.FromFolder.ChildOf(parent), To: use.ToFolder.ChildOf(parent))
        where ends.From is not null && ends.To is not null && ends.From != ends.To
        select (ends.From!, ends.To!, use);

    private static void AssertUsesOnly(string parent, string layer, string[] allowed)
    {
        Assert.Contains(layer, ChildrenOf(parent));
        var strays = UsesAmongChildrenOf(parent).Where(each => each.From == layer && !allowed.Contains(each.To));
        var list = allowed is [""] ? "nothing else" : $"only {string.Join(", ", allowed)}";
        AssertNone(strays.Select(each => each.Use), $"In {parent}, {layer} may use {list}");
    }

    private static void AssertNone(IEnumerable<Use> uses, string rule)
    {
        var found = uses.ToList();
        Assert.True(found.Count == 0, $"{rule}, but:\n{string.Join('\n', found)}\ndocs/reference/architecture.md says what belongs where.");
    }
}
