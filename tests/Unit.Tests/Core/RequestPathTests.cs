using Rein.Sidecar.Core.Egress;

namespace Rein.Unit.Tests.Core;

public sealed class RequestPathTests
{
    [Theory]
    [InlineData("/v1/chat.json", "v1|chat.json", "/v1/chat.json", false)]
    [InlineData("/", "", "/", false)]
    [InlineData("/a/", "a", "/a", false)]
    [InlineData("/a//b", "a|b", "/a/b", false)]
    [InlineData("/a/../b", "a|..|b", "/b", true)]
    [InlineData("/a/%2e", "a|.", "/a", true)]
    [InlineData(@"/a\..\b", "a|..|b", "/b", true)]
    [InlineData("/a;x/b#y", "a|b", "/a/b", false)]
    [InlineData("/a\0x/b", "a|b", "/a/b", false)]
    public void OnlyAPathWithOneReading_IsTakenAsItIsWritten(string raw, string lenient, string resolved, bool hasDotSegments)
    {
        var path = new RequestPath(raw);

        Assert.Equal((lenient, resolved, hasDotSegments), (string.Join('|', path.Lenient), path.Resolved, path.HasDotSegments));
    }
}
