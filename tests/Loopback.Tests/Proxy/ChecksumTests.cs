using System.Security.Cryptography;
using System.Text;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Proxy;

public sealed class ChecksumTests
{
    [Fact]
    public async Task UploadThatARuleEdits_CarriesTheChecksumOfWhatIsSent()
    {
        static string Sha256(string text) => Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("{egress: {allow: [{host: s3.test}]}, packs: [{name: secrets}]}"));
        var sent = mesh.Answer("{}");
        using var upload = new HttpRequestMessage(HttpMethod.Put, "https://s3.test/notes") { Content = new StringContent(Samples.Secret) };
        upload.Headers.Add("x-amz-checksum-sha256", Sha256(Samples.Secret));

        await mesh.Client.SendAsync(upload);

        Assert.Equal((Samples.Placeholder, Sha256(Samples.Placeholder)), (sent.Single(), mesh.Upstream.Last.Headers["x-amz-checksum-sha256"]));
    }

    [Fact]
    public async Task UploadInChunks_PassesAsItIsWhenClean_AndGoesWholeWhenEdited()
    {
        static string Chunked(params string[] chunks) =>
            string.Concat(chunks.Select(chunk => $"{chunk.Length:x}\r\n{chunk}\r\n")) + "0\r\nx-amz-checksum-crc32:AAAAAA==\r\n\r\n";
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("{egress: {allow: [{host: s3.test}]}, packs: [{name: secrets}]}"));
        var sent = mesh.Answer("{}");
        async Task<string> UploadAsync(string body)
        {
            using var upload = new HttpRequestMessage(HttpMethod.Put, "https://s3.test/notes") { Content = new StringContent(body) };
            upload.Content.Headers.ContentEncoding.Add("aws-chunked");
            upload.Headers.Add("x-amz-trailer", "x-amz-checksum-crc32");
            upload.Headers.Add("x-amz-content-sha256", "STREAMING-UNSIGNED-PAYLOAD-TRAILER");
            return (await mesh.Client.SendAsync(upload)).Verdict();
        }

        Assert.Equal("allowed", await UploadAsync(Chunked("Plain ", "notes.")));
        Assert.Equal("uninspectable", await UploadAsync("ffff\r\nshort"));
        Assert.Equal("allowed", await UploadAsync(Chunked(Samples.Secret[..9], Samples.Secret[9..])));

        Assert.Equal([Chunked("Plain ", "notes."), Samples.Placeholder], sent);
        Assert.False(mesh.Upstream.Last.Headers.ContainsKey("x-amz-trailer"));
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Samples.Placeholder)));
        Assert.Equal(hash, mesh.Upstream.Last.Headers["x-amz-content-sha256"]);
    }
}
