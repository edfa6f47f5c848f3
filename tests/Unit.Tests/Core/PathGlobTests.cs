using Rein.Sidecar.Core.Egress;

namespace Rein.Unit.Tests.Core;

public sealed class PathGlobTests
{
    [Theory]
    [InlineData("/docs/**", "/docs", true, true)]
    [InlineData("/docs/**", "/docs/a/b/", true, true)]
    [InlineData("/docs/**", "/d%6Fcs/a%2Fb", true, true)]
    [InlineData("/docs/**", "/docsx", false, false)]
    [InlineData("/docs/**", "/DOCS/a", false, true)]
    [InlineData("/docs/**", "//docs/a", false, true)]
    [InlineData("/docs/**", "/docs;v=1/a", false, true)]
    [InlineData("/docs/**", "/docs/a%2fb/../../admin", false, true)]
    [InlineData("/docs/**", "/docs/%252e%252e/admin", false, true)]
    [InlineData("/docs/**", "/docs/..;/admin", false, true)]
    [InlineData("/repos/*/issues", "/repos/a/issues", true, true)]
    [InlineData("/repos/*/issues", "/repos/a/b/issues", false, false)]
    [InlineData("/repos/*/issues", "/repos/a%2Fb/issues", false, true)]
    [InlineData("/**/*.json", "/a/b.json/c.json", true, true)]
    [InlineData("/admin", "/admin/", false, true)]
    [InlineData("/", "/", true, true)]
    public void AllowsNeedCertainty_AndDeniesOnlyAPossibility(string pattern, string path, bool allows, bool denies)
    {
        var glob = new PathGlob(pattern);

        Assert.Equal((allows, denies), (glob.SurelyMatches(new RequestPath(path)), glob.PossiblyMatches(new RequestPath(path))));
    }
}
