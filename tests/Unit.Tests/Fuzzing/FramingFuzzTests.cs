using System.IO.Hashing;
using System.Text;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class FramingFuzzTests
{
    private static readonly string[] Lines = ["{\"a\":1}", "{\"é\":\"😀\"}", "", " ", "{\"a\":"];

    [Fact]
    public Task JsonLines_ReadTheSameInAnyChunks() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated(string.Concat(random.Several(8, () => random.Pick(Lines) + random.Pick("\n", "\r\n"))), ["\n", "\r"]),
        (input, random) => EventProperties.CheckAsync(input, random, (source, limit, isStrict) => new JsonLineReader(source, limit, isStrict)));

    /// <summary>The checksums are made right, so that the bytes behind them are reached.</summary>
    [Fact]
    public Task AwsEventWithAnyHeaders_IsReadOrRefused() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated("\u000b:event-type\u0007\0\u0005chunk\u000d:message-type\u0007\0\u0005event", ["\0", "\u0006", "\u0009"]),
        async (headers, random) =>
        {
            var payload = Encoding.UTF8.GetBytes(random.Pick("{\"bytes\":\"e30=\"}", "{\"bytes\":\"!\"}", "{\"bytes\":1}", "[]", "{", ""));
            var frame = Sealed([.. Sealed([.. Number(headers.Length + payload.Length + 16), .. Number(headers.Length)]), .. headers, .. payload]);
            var isChunked = random.OneIn(2);

            var error = await Record.ExceptionAsync(async () =>
            {
                var events = await EventProperties.ReadAllAsync(frame, (source, limit, _) => new AwsEventReader(source, limit, true, isChunked));
                Assert.Equal(frame, events.SelectMany(next => next.Raw.ToArray()));
            });

            Assert.True(error is null or InvalidDataException, $"{error}");
        });

    [Fact]
    public Task AwsUpload_GivesItsDataWhenWhole_AndNoMoreThanItHoldsWhenDamaged() => Fuzz.RunAsync(
        1000,
        random => Encoding.UTF8.GetBytes(string.Concat(random.Several(8, () => random.Pick([.. Lines, "\r\n", "0\r\n"])))),
        (data, random) =>
        {
            var chunks = data.Chunk(random.Next(1, 20)).Select(chunk => $"{chunk.Length:x}\r\n{Encoding.Latin1.GetString(chunk)}\r\n");
            var framed = $"{string.Concat(chunks)}0\r\nx-amz-checksum-crc32:AAAAAA==\r\n\r\n";
            var damaged = random.MostlyMutated(framed, ["\r\n", "ffffffff", "7fffffff", ";chunk-signature=", "-"]);
            using PooledBuffer whole = new(), part = new();

            Assert.True(AwsChunks.TryJoin(Encoding.Latin1.GetBytes(framed), whole));
            AwsChunks.TryJoin(damaged, part);

            Assert.Equal(data, whole.Written.ToArray());
            Assert.True(part.Length <= damaged.Length);
        });

    private static byte[] Number(long value) => [.. BitConverter.GetBytes((uint)value).Reverse()];

    private static byte[] Sealed(byte[] bytes) => [.. bytes, .. Number(Crc32.HashToUInt32(bytes))];
}
