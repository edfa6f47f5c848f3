using System.Net;
using System.Text;
using Rein.Common.Hosts;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class HostNameFuzzTests
{
    private static readonly string[] Words =
        [".", ":", "::", "[", "]", "%", "/", "*", "*.", "@", "0x", "0", "xn--", "。", "ß", "İ", "\u212A", "\u00AD", "１"];
    private static readonly string[] Labels = ["a", "Example", "com", "x_y", "-", "bücher", "xn--bcher-kva", "日本", "1", new('x', 63)];
    private static readonly string[] Numbers = ["0", "1", "127", "255", "256", "010", "08", "0x7f", "0X", "65535", "2130706433", "4294967296"];
    private static readonly string[] Groups = ["", "", "0", "1", "ffff", "FE80", "0064", "127.0.0.1"];

    [Fact]
    public Task AnyText_IsRefused_OrHasOneSpellingThatTheRuntimeReadsAsTheSameHost() => Fuzz.RunAsync(5000, Generate, (input, _) =>
    {
        var text = Encoding.UTF8.GetString(input);
        if (HostName.TryParse(text, out var host))
        {
            CheckHost(text, host);
        }

        if (Destination.TryParse(text, defaultPort: 443, out var destination))
        {
            Assert.True(Destination.TryParse(destination.ToString(), defaultPort: 1, out var again));
            Assert.Equal(destination, again);
        }

        if (HostPattern.TryParse(text, out var pattern, out var port))
        {
            Assert.True(HostPattern.TryParse(pattern.WithPort(port), out var again, out var portAgain));
            Assert.Equal((pattern, port), (again, portAgain));

            // A name of the greatest length has no subdomain.
            if (HostName.TryParse(pattern.Network?.BaseAddress.ToString() ?? pattern.Text.Replace('*', 'a'), out var member))
            {
                Assert.True(pattern.Matches(member) || pattern.Network?.BaseAddress.IsIPv4MappedToIPv6 == true);
            }
        }
    });

    private static void CheckHost(string text, HostName host)
    {
        Assert.Matches(@"\A[a-z0-9_.:-]{1,253}\z", host.Text);
        Assert.All([host.Text, host.UrlText, host.Text.ToUpperInvariant()], spelling => Assert.Equal(host, HostName.Parse(spelling)));

        // The forwarder makes a URL of the name, and the resolver must not take a name for an address.
        Assert.Equal(host.FitsUrl ? host.Text : null, Uri.TryCreate($"http://{host.UrlText}/", UriKind.Absolute, out var sent) ? sent.IdnHost : null);
        Assert.Equal(host.Address, IPAddress.TryParse(host.Text, out var address) ? address : null);
        if (Ascii.IsValid(text) && Uri.TryCreate($"http://{text}/", UriKind.Absolute, out var url))
        {
            Assert.Equal(host, HostName.Parse(url.IdnHost));
        }
    }

    private static byte[] Generate(Random random)
    {
        var host = random.Next(5) switch
        {
            0 or 1 => string.Join('.', random.Several(5, () => random.Pick(Labels))),
            2 => string.Join('.', random.Several(4, () => random.Pick(Numbers))),
            3 => string.Join(':', random.Several(8, () => random.Pick(Groups))),
            _ => $"[::{string.Join(':', random.Several(3, () => random.Pick(Groups)))}]",
        };
        return random.MostlyMutated((random.OneIn(8) ? "*." : "") + host + random.Pick("", "", "", ".", ":8443", "/8", "/104"), Words);
    }
}
