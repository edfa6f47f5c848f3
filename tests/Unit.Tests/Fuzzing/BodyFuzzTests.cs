using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.WebUtilities;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class BodyFuzzTests
{
    private static readonly string[] Names = ["a", "b", "a[b]", "a[]", "a[0]", "a[1][c]", "a[01]", "metadata[1]", "%61", "x+y", ""];

    [Fact]
    public Task AnyUrlEncodedForm_ReadsAsAspNetReadsIt_AndEditsInPlace() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated(
            string.Join('&', random.Several(5, () => $"{random.Pick(Names)}={random.Text(3, "v", "+", "%26", "%C3%A9", "=")}")),
            "&", "=", "[", "]", "%"),
        (input, random) =>
        {
            var form = FormFields.OfUrlEncoded(input);

            // ASP.NET keeps an escape that is not UTF-8 as it is, and drops a leading question mark.
            if (input is not [(byte)'?', ..] && !form.All.Any(field => (field.Name + field.Value).Contains('\uFFFD')))
            {
                var expected = new List<(string, string)>();
                foreach (var pair in new QueryStringEnumerable(Encoding.UTF8.GetString(input)))
                {
                    expected.Add((pair.DecodeName().ToString(), pair.DecodeValue().ToString()));
                }

                Assert.Equal(expected, form.All.Select(field => (field.Name, field.Value)));
            }

            CheckEdit(form, random, bytes => FormFields.OfUrlEncoded(bytes));
            var fault = Record.Exception(() => FormParams.Nested(form, (_, text) => text, hidden: null).Root.ToUtf8());
            Assert.True(fault is null or InvalidDataException, fault?.ToString());
        });

    [Fact]
    public Task AnyMultipartForm_IsRefused_OrShowsEveryValueThatAspNetFinds() => Fuzz.RunAsync(1000, GenerateMultipart, async (input, random) =>
    {
        FormFields? form = null;
        if (Record.Exception(() => form = FormFields.OfMultipart(input, "edge")) is { } fault)
        {
            Assert.IsType<InvalidDataException>(fault);
            return;
        }

        var found = await AspNetValuesAsync(input);
        Assert.Equal(found, form!.All.Select(field => field.Value).Take(found.Count));
        CheckEdit(form, random, bytes => FormFields.OfMultipart(bytes, "edge"));
    });

    [Fact]
    public Task AnyStreamedArray_ReadsTheSameInAnyChunks_AndGivesTheItemsOfValidJson() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated($"[{string.Join(",\r\n", random.Several(3, () => RandomJson.Map(random, depth: 2)))}]", RandomJson.Words),
        async (input, random) =>
        {
            var events = await EventProperties.CheckAsync(input, random, (source, limit, isStrict) => new JsonArrayReader(source, limit, isStrict));

            if (JsonBody.IsWellFormed(input) && JsonElement.Parse(input) is { IsArray: true } array && array.Items.All(item => item.IsObject))
            {
                Assert.Equal(array.Items.Select(item => item.Raw.ToArray()), events.SkipLast(1).Select(next => next.Data.ToArray()));
            }
        });

    [Fact]
    public Task AnyCompressedBody_DecodesWithinTheLimit_OrHasAFault() => Fuzz.RunAsync(500, GenerateCompressed, async (input, meaning, random) =>
    {
        const int Limit = 1024;
        using var body = new BufferedBody(Limit);

        await body.ReadAsync(new ChunkedStream(input, random), length: null, meaning.Coding, CancellationToken.None);

        Assert.InRange(body.Decoded.Length, 0, Limit);
        if (meaning.Plain is { } plain)
        {
            Assert.Equal(plain.Length > Limit ? BufferedBody.TooLarge(Limit) : null, body.Fault);
            Assert.Equal(plain.Length > Limit ? [] : plain, body.Decoded.ToArray());
        }
    });

    private static void CheckEdit(FormFields form, Random random, Func<byte[], FormFields> read)
    {
        var edits = form.All.Where(field => field.Value.Length > 0 && random.OneIn(2)).ToDictionary(field => field, _ => "&=%+ é\r\n");
        if (form.Rewrite(edits) is { } edited)
        {
            var expected = form.All.Select(field => (field.Name, edits.GetValueOrDefault(field, field.Value)));
            Assert.Equal(expected, read(edited).All.Select(field => (field.Name, field.Value)));
        }
    }

    /// <summary>Those before the first fault, if it finds one.</summary>
    private static async Task<List<string>> AspNetValuesAsync(byte[] form)
    {
        var values = new List<string>();
        var reader = new MultipartReader("edge", new MemoryStream(form));
        await Record.ExceptionAsync(async () =>
        {
            while (await reader.ReadNextSectionAsync() is { } section)
            {
                using var value = new MemoryStream();
                await section.Body.CopyToAsync(value);
                values.Add(Encoding.UTF8.GetString(value.ToArray()));
            }
        });
        return values;
    }

    private static byte[] GenerateMultipart(Random random)
    {
        var parts = random.Several(3, () => random.Text(4, "v", "é", "\r\n", "--", "edg"))
            .Select(value => $"--edge\r\nContent-Disposition: form-data; name=\"{random.Pick("a", "b")}\"\r\n\r\n{value}\r\n");
        return random.MostlyMutated($"{string.Concat(parts)}--edge--\r\n", "\r\n", "\n", "--", "--edge", "; name=c", "\"");
    }

    private static (byte[], (string Coding, byte[]? Plain)) GenerateCompressed(Random random)
    {
        var plain = Encoding.UTF8.GetBytes(random.Text(30, "a", "some words ", new string(' ', 200)));
        var output = new MemoryStream();
        var (coding, writer) = random.Next(5) switch
        {
            0 => ("gzip", new GZipStream(output, CompressionLevel.Fastest)),
            1 => ("deflate", new ZLibStream(output, CompressionLevel.Fastest)),
            2 => ("deflate", new DeflateStream(output, CompressionLevel.Fastest)),
            3 => ("br", new BrotliStream(output, CompressionLevel.Fastest)),
            _ => ("zstd", (Stream)new ZstdSharp.CompressionStream(output, level: 1)),
        };
        writer.Write(plain);
        writer.Dispose();
        return random.OneIn(3) ? (output.ToArray(), (coding, plain)) : (random.Mutate(output.ToArray()), (coding, null));
    }
}
