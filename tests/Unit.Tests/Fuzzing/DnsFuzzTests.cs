using System.Net;
using System.Text;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class DnsFuzzTests
{
    [Fact]
    public Task AnyMessage_IsIgnoredOrAnswered_AndOnlyItsNameGoesUpstream() => Fuzz.RunAsync(3000, Generate, async (message, name, random) =>
    {
        Assert.Equal(message, await DnsFraming.ReadAsync(new ChunkedStream(DnsFraming.Frame(message), random), CancellationToken.None));

        var query = DnsQuery.Parse(message);
        Assert.True(name is null || name == query?.Name?.Text);
        if (query is null)
        {
            return;
        }

        var refusal = query.Respond(DnsResult.NoSuchName);
        Assert.Equal([.. message[..2], .. message[DnsQuery.HeaderLength..query.Length]], [.. refusal[..2], .. refusal[DnsQuery.HeaderLength..]]);
        Assert.Null(DnsQuery.Parse(refusal));
        if (query.Name is not { } host)
        {
            return;
        }

        byte[] fresh = [0, 7, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, .. Encode(host.Text), (byte)(query.Type >> 8), (byte)query.Type, 0, 1];
        Assert.Equal(fresh, query.ToUpstream(id: 7));
        if (query.Type is DnsQuery.TypeA or DnsQuery.TypeAaaa)
        {
            var placeholder = AnswerTable.PlaceholderFor(host, ipv6: query.Type == DnsQuery.TypeAaaa);
            Assert.Equal([placeholder], DnsAnswers.Addresses(query.Respond(placeholder), query));
        }

        CheckResponse(query, random);
    });

    private static void CheckResponse(DnsQuery query, Random random)
    {
        const byte Alias = 5;

        var answers = random.Several(5, () =>
            random.Pick<(byte Type, byte[] Data)>((1, random.Bytes(4)), (28, random.Bytes(16)), (Alias, [0xC0, 12])));
        var response = query.Respond(DnsResult.Success);
        foreach (var (type, data) in answers)
        {
            var owner = random.Pick<byte[]>([0xC0, 12], [1, (byte)'a', 0xC0, 12], Encode("cdn.test"), [0]);
            response = [.. response, .. owner, 0, type, 0, 1, .. random.Bytes(4), 0, (byte)data.Length, .. data];
            response[7]++;
        }

        var addresses = answers.Where(answer => answer.Type != Alias).Select(answer => new IPAddress(answer.Data));
        Assert.Equal(addresses, DnsAnswers.Addresses(response, query));

        // UpstreamDns drops a response that is shorter than its query.
        if (random.Mutate(response) is var damaged && damaged.Length >= query.Length)
        {
            query.Adopt(damaged);
            Assert.All(DnsAnswers.Addresses(damaged, query), address => Assert.True(damaged.AsSpan().IndexOf(address.GetAddressBytes()) >= 0));
        }
    }

    /// <summary>A query, and its name unless it was mutated.</summary>
    private static (byte[], string?) Generate(Random random)
    {
        var name = random.Text(3, "a.", "API.", "_srv.", "xn--bcher-kva.", "10.", $"{new string('x', 63)}.") + random.Pick("test", "Local");
        byte[] message =
        [
            .. random.Bytes(2), 1, 0x20, 0, 1, 0, 0, 0, 0, 0, 1, .. Encode(name), 0, random.Pick<byte>(1, 28, 16, 65), 0, 1,
            .. random.Bytes(random.Pick(0, 11)),
        ];
        return random.OneIn(4) ? (message, name.ToLowerInvariant()) : (random.Mutate(message, ".", "\u0001.", "\u0003a.b", "\u0003::1"), null);
    }

    private static byte[] Encode(string name) =>
        [.. name.Split('.').SelectMany(label => Encoding.ASCII.GetBytes(label).Prepend((byte)label.Length)), 0];
}
