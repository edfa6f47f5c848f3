using System.Net.WebSockets;
using System.Text;
using Rein.Sidecar.Io.Streams;

namespace Rein.Unit.Tests.Fuzzing;

/// <summary>The runtime reads the frames. Ours are the joining of them into messages, the limit, and the passing on of a close.</summary>
public sealed class WebSocketFuzzTests
{
    private const int Limit = 5000;
    private const byte Final = 0x80;

    [Fact]
    public Task AnyFrames_GiveTheSameMessagesInAnyChunks_AndNoneOverTheLimit() => Fuzz.RunAsync(600, Generate, async (frames, expected, random) =>
    {
        var whole = await ReceiveAllAsync(frames, random: null);

        Assert.Equal(expected ?? whole, whole);
        Assert.Equal(whole, await ReceiveAllAsync(frames, random));
    });

    /// <summary>The messages, and "closed" if the socket ended well. Which of two faults is met first can depend on the chunks.</summary>
    private static async Task<List<string>> ReceiveAllAsync(byte[] frames, Random? random)
    {
        using var socket = new MessageSocket(WebSocket.CreateFromStream(new ChunkedStream(frames, random), Options(isServer: true)));
        var received = new List<string>();
        try
        {
            while (await socket.ReceiveAsync(Limit, CancellationToken.None) is var (bytes, type))
            {
                Assert.InRange(bytes.Length, 0, Limit);
                received.Add(Describe(type, bytes));
            }
        }
        catch (Exception error) when (error is WebSocketException or InvalidDataException)
        {
            return received;
        }

        using var other = new MessageSocket(WebSocket.CreateFromStream(new ChunkedStream([], null), Options(isServer: false)));
        await other.CloseLikeAsync(socket, CancellationToken.None);
        return [.. received, "closed"];
    }

    private static WebSocketCreationOptions Options(bool isServer) => new() { IsServer = isServer, KeepAliveInterval = TimeSpan.Zero };

    private static string Describe(WebSocketMessageType type, byte[] bytes) => $"{type} {Encoding.Latin1.GetString(bytes)}";

    /// <summary>A client's frames, and what they hold unless they were mutated.</summary>
    private static (byte[], List<string>?) Generate(Random random)
    {
        var frames = new List<byte>();
        var expected = new List<string>();
        var fits = true;
        foreach (var isText in random.Several(4, () => random.OneIn(2)))
        {
            var size = random.OneIn(12) ? random.Pick(126, 4096, Limit, Limit + 1) : random.Next(20);
            var message = isText ? Encoding.UTF8.GetBytes(random.Text(8, "a", "é", "😀")) : random.Bytes(size);
            AddMessage(frames, isText ? 1 : 2, message, random);
            fits &= message.Length <= Limit;
            expected.AddRange(fits ? [Describe(isText ? WebSocketMessageType.Text : WebSocketMessageType.Binary, message)] : []);
        }

        var code = random.Pick(1000, 1001, 1008, 1011, 1012, 1013, 3000, 4999);
        byte[] close = random.OneIn(4) ? [] : [(byte)(code >> 8), (byte)code, .. Encoding.UTF8.GetBytes(random.Text(30, "a", "😀"))];
        frames.AddRange(Frame(Final | 8, close, random));
        expected.AddRange(fits ? ["closed"] : []);
        return random.OneIn(3) ? ([.. frames], expected) : (random.Mutate([.. frames]), null);
    }

    private static void AddMessage(List<byte> frames, int opcode, byte[] message, Random random)
    {
        while (random.OneIn(2))
        {
            var size = random.Next(message.Length + 1);
            frames.AddRange(Frame(opcode, message[..size], random));
            frames.AddRange(random.OneIn(3) ? Frame(Final | random.Pick(9, 10), random.Bytes(random.Next(4)), random) : []);
            (opcode, message) = (0, message[size..]);
        }

        frames.AddRange(Frame(Final | opcode, message, random));
    }

    private static byte[] Frame(int first, byte[] payload, Random random)
    {
        const byte Masked = 0x80;

        var mask = random.Bytes(4);
        byte[] length = payload.Length < 126 ? [(byte)(Masked | payload.Length)] : [Masked | 126, (byte)(payload.Length >> 8), (byte)payload.Length];
        return [(byte)first, .. length, .. mask, .. payload.Select((unit, index) => (byte)(unit ^ mask[index % 4]))];
    }
}
