using System.Text;
using CsCheck;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Proxy.Injection;

namespace Rein.Unit.Tests.Proxy;

public sealed class KeyMaskingStreamTests
{
    private const string Key = "sk-sk-0123456789abcdefghijklmnopqrst";

    private static readonly Gen<string> Texts = Gen.OneOf(Key, Key[..4], Key[..20], "s", "text ", "\n").Array[0, 12].Select(string.Concat);

    [Fact]
    public Task HoweverTheBodyIsSplit_TheKeyIsMasked_AndTheRestIsUntouched() =>
        Gen.Select(Texts, Gen.Int[1, 50]).SampleAsync(
            async (text, readSize) =>
                Assert.Equal(text.Replace(Key, new string('*', Key.Length)), await MaskAsync(text, readSize, interactive: false)),
            seed: "00001rJqMBL1",
            iter: 2000);

    [Fact]
    public Task OnAnInteractiveStream_AtMostTheFirstFewBytesOfTheKeyGetOut() =>
        Gen.Int[1, 50].SampleAsync(
            async readSize => Assert.Matches(@"^before .{7}\*{29} after$", await MaskAsync($"before {Key} after", readSize, interactive: true)),
            seed: "00001rJqMBL1");

    [Fact]
    public async Task KeyThatIsSplitWhereTheBufferGrows_IsMasked()
    {
        var text = string.Concat(Enumerable.Repeat($"{Key} ", 5000));

        Assert.Equal(text.Replace(Key, new string('*', Key.Length)), await MaskAsync(text, int.MaxValue, interactive: false));
    }

    private static async Task<string> MaskAsync(string text, int readSize, bool interactive)
    {
        var source = new Trickle(new MemoryStream(Encoding.UTF8.GetBytes(text)), readSize);
        using var reader = new StreamReader(new KeyMaskingStream(source, [Encoding.UTF8.GetBytes(Key)], interactive));
        return await reader.ReadToEndAsync();
    }

    private sealed class Trickle(Stream inner, int readSize) : AsyncStream(inner)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            Inner.ReadAsync(buffer[..Math.Min(readSize, buffer.Length)], cancellationToken);
    }
}
