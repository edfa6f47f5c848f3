using System.Net.Security;
using System.Text;
using Rein.Common.Hosts;
using Rein.Sidecar.Proxy.Capture;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class ClientHelloFuzzTests
{
    [Fact]
    public Task AnyHello_ReadsTheSameInAnyRecords_AndNamesTheHostThatTheRuntimeFinds() =>
        Fuzz.RunAsync(1000, Generate, async (message, expected, random) =>
        {
            var single = Records(message, () => message.Length);
            var opening = Opening.Classify(single);
            Assert.Equal(expected ?? opening, opening);
            Assert.Contains(opening.Kind, (OpeningKind[])[OpeningKind.Tls, OpeningKind.BrokenTls, OpeningKind.Incomplete]);

            var split = Records(message, () => random.Next(1, 40));
            Assert.Equal(opening, Opening.Classify(split));

            // More bytes never change a verdict, even where the records themselves are damaged.
            var damaged = random.Mutate(split);
            var early = Opening.Classify(damaged.AsSpan(0, random.Next(damaged.Length + 1)));
            Assert.True(early.Kind is OpeningKind.Incomplete or OpeningKind.Http1 || early == Opening.Classify(damaged));

            if (opening.Kind == OpeningKind.Tls && await RuntimesNameAsync(single) is var name && (name.Length > 0 || expected is not null))
            {
                Assert.Equal(name.Length > 0 ? HostName.Parse(name) : null, opening.ServerName);
            }
        });

    private static async Task<string> RuntimesNameAsync(byte[] records)
    {
        var name = "";
        await using var server = new SslStream(new ChunkedStream(records, random: null));
        ServerOptionsSelectionCallback note = (_, hello, _, _) =>
        {
            name = hello.ServerName;
            return ValueTask.FromException<SslServerAuthenticationOptions>(new IOException("The hello is all that is wanted."));
        };
        await server.AuthenticateAsServerAsync(note, state: null).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return name;
    }

    /// <summary>A handshake message, and what it says unless it was mutated.</summary>
    private static (byte[], Opening?) Generate(Random random)
    {
        var names = random.Several(random.OneIn(10) ? 2 : 1, () => random.Pick("a.test", "API.Example.com.", "x_y.b-c.test", "10.0.0.1"));
        byte[][] extensions =
        [
            .. names.Select(name => (byte[])[0, 0, .. Sized(2, Sized(2, [0, .. Sized(2, Encoding.ASCII.GetBytes(name))]))]),
            .. random.Several(4, () => (byte[])[0xFA, (byte)random.Next(256), .. Sized(2, random.Bytes(random.Next(12)))]),
        ];
        random.Shuffle(extensions);

        var mutated = random.Next(4);
        byte[] list = [.. extensions.SelectMany(extension => extension)];
        byte[] body =
        [
            3, 3, .. random.Bytes(32), .. Sized(1, random.Bytes(random.Pick(0, 32))), .. Sized(2, [0x13, 1]), .. Sized(1, [0]),
            .. Sized(2, mutated == 1 ? random.Mutate(list) : list),
        ];
        byte[] message = [1, .. Sized(3, mutated == 2 ? random.Mutate(body) : body)];
        var meaning = names.Length > 1 ? Opening.BrokenTls : new Opening(OpeningKind.Tls, names.Select(HostName.Parse).FirstOrDefault());
        return (mutated == 3 ? random.Mutate(message) : message, mutated == 0 ? meaning : null);
    }

    private static byte[] Records(byte[] message, Func<int> nextSize)
    {
        var records = new List<byte>();
        while (message.Length > 0)
        {
            var size = Math.Min(message.Length, nextSize());
            records.AddRange([ClientHello.HandshakeRecord, 3, 1, .. Sized(2, message[..size])]);
            message = message[size..];
        }

        return [.. records];
    }

    private static byte[] Sized(int lengthBytes, byte[] field)
    {
        byte[] length = [(byte)(field.Length >> 16), (byte)(field.Length >> 8), (byte)field.Length];
        return [.. length[^lengthBytes..], .. field];
    }
}
