using CsCheck;
using Rein.Common.Hosts;

namespace Rein.Unit.Tests.Hosts;

public sealed class HostNameTests
{
    [Theory]
    [InlineData("API.Example.COM.", "api.example.com")]
    [InlineData("Bücher.test", "xn--bcher-kva.test")]
    [InlineData("my_service", "my_service")]
    [InlineData("127.1", "127.0.0.1")]
    [InlineData("127.0.0.1.", "127.0.0.1")]
    [InlineData("0x7F.0.0.1", "127.0.0.1")]
    [InlineData("0177.0.0.01", "127.0.0.1")]
    [InlineData("2130706433", "127.0.0.1")]
    [InlineData("[::FFFF:7f00:1]", "127.0.0.1")]
    [InlineData("[2001:DB8:0:0::1]", "2001:db8::1")]
    public void EverySpelling_HasOneForm(string spelling, string canonical) => Assert.Equal(canonical, HostName.Parse(spelling).Text);

    [Theory]
    [InlineData("")]
    [InlineData(".")]
    [InlineData("a..b")]
    [InlineData("a.test..")]
    [InlineData("a b")]
    [InlineData("user@a.test")]
    [InlineData("a.test/path")]
    [InlineData("a.test\0.evil.test")]
    [InlineData("a.test:80")]
    [InlineData("1.2.3.4.5")]
    [InlineData("999.1.1.1")]
    [InlineData("fe80::1%eth0")]
    [InlineData("[::1]:80")]
    public void MalformedName_IsRefused(string text) => Assert.False(HostName.TryParse(text, out _));

    [Theory]
    [InlineData("a.test", "a.test:443")]
    [InlineData("A.test.:0080", "a.test:80")]
    [InlineData("[::1]:8443", "[::1]:8443")]
    [InlineData("::1", "[::1]:443")]
    [InlineData("a.test:0", null)]
    [InlineData("a.test:65536", null)]
    [InlineData("a.test:+80", null)]
    public void Authority_IsSplitAndNormalised(string authority, string? expected) =>
        Assert.Equal(expected, Destination.TryParse(authority, 443, out var destination) ? destination.ToString() : null);

    [Theory]
    [InlineData("example.com", "example.com", true)]
    [InlineData("example.com", "a.example.com", false)]
    [InlineData("*.Example.com.", "a.b.example.com", true)]
    [InlineData("*.example.com", "example.com", false)]
    [InlineData("*.example.com", "badexample.com", false)]
    [InlineData("10.0.0.0/8", "0xa.1.2.3", true)]
    [InlineData("::ffff:10.0.0.0/104", "10.1.2.3", true)]
    [InlineData("10.0.0.0/8", "10.example.com", false)]
    public void Pattern_MatchesItsHostsAlone(string pattern, string host, bool matches) =>
        Assert.Equal(matches, HostPattern.Parse(pattern).Matches(HostName.Parse(host)));

    [Fact]
    public void Normalising_NeverThrows_AndIsIdempotent() =>
        Gen.String[Gen.Char["01789afxXA.:[]%-_üß。 "], 0, 16].Sample(
            text =>
            {
                if (HostName.TryParse(text, out var host))
                {
                    Assert.Equal(host, HostName.Parse(host.UrlText));
                }
            },
            seed: "00001rJqMBL1",
            iter: 20_000);
}
