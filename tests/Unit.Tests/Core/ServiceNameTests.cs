using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Egress;

namespace Rein.Unit.Tests.Core;

public sealed class ServiceNameTests
{
    private static readonly ServiceNames Services = new("shop", "cluster.local");
    private static readonly string[] Spellings = ["db", "db.shop", "db.shop.svc", "db.shop.svc.cluster.local"];

    [Fact]
    public void ShortAndFullNames_AreOneName_InRulesAndRequests()
    {
        foreach (var rule in Spellings.Select(host => new EgressMatcher(new EgressRule { Host = host }, Services)))
        {
            Assert.All(Spellings, spelling => Assert.True(rule.Names(Services.Expand(HostName.Parse(spelling)))));
            Assert.False(rule.Names(Services.Expand(HostName.Parse("db.other.svc"))));
        }
    }

    [Fact]
    public void WildcardForServices_DoesNotMatchAPublicName()
    {
        var rule = new EgressMatcher(new EgressRule { Host = "*.svc" }, Services);

        Assert.True(rule.Names(Services.Expand(HostName.Parse("db"))));
        Assert.False(rule.Names(Services.Expand(HostName.Parse("example.com"))));
    }
}
