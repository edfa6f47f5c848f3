using System.Reflection;
using System.Runtime.CompilerServices;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Unit.Tests.Architecture;

/// <summary>The CLI sees only the public types of the sidecar and the operator. Outside <c>Face</c>, those are the ones listed here.</summary>
public sealed class FaceTests
{
    private const string Sidecar = "Asked Called Observation OwnedLifetime Reasons RecordLog RecordedTool Redaction Replied RuleMatch "
        + "TrafficRecord UpstreamNetwork Usage";

    private const string Operator = "AgentChange AgentSetup AgentView ApprovalChange ApprovalView BlockChange BlockScope BlockView BudgetView "
        + "CheckpointsView DashboardSite ErrorView GoverningFiles IAuditSource Page`1 PodView RunView SealedFiles SessionView "
        + "StandaloneOperator StandaloneOptions StoredRecord UsageView Verification";

    [Theory]
    [InlineData("rein-sidecar", Sidecar)]
    [InlineData("rein-operator", Operator)]
    public void PublicTypes_AreInTheFace_OrListed(string assembly, string listed)
    {
        var outside = Assembly.Load(assembly).GetExportedTypes().Where(type => !type.Namespace!.Split('.').Contains("Face"));

        Assert.Equal(listed.Split(' '), outside.Select(type => type.Name).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Internals_AreVisibleOnlyToProjectsUnderTests()
    {
        var tests = Directory.GetDirectories(Repository.PathOf("tests")).SelectMany(folder => Directory.GetFiles(folder, "*.csproj"));
        var friends = Dependencies.Assemblies.SelectMany(name => Assembly.Load(name).GetCustomAttributes<InternalsVisibleToAttribute>()).ToList();

        Assert.NotEmpty(friends);
        Assert.Subset(tests.Select(Path.GetFileNameWithoutExtension).ToHashSet(), friends.Select(friend => friend.AssemblyName).ToHashSet());
    }

    [Theory]
    [InlineData(typeof(Exchange))]
    [InlineData(typeof(Inspection))]
    public void WhatEveryStageSees_CannotBeAssigned(Type shared)
    {
        static bool IsInit(MethodInfo setter) => setter.ReturnParameter.GetRequiredCustomModifiers().Contains(typeof(IsExternalInit));

        Assert.All(shared.GetProperties(), property => Assert.True(property.GetSetMethod() is not { } setter || IsInit(setter), property.Name));
    }
}
