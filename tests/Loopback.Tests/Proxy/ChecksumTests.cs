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
}
