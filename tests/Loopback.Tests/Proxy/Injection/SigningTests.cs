using System.Net;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Common.Aws;
using Rein.Loopback.Tests.Credentials.Mocks;
using static Rein.Loopback.Tests.Credentials.Mocks.SourceRig;

namespace Rein.Loopback.Tests.Proxy.Injection;

public sealed class SigningTests
{
    private const string Role = $"aws: {{{AwsKey}, roleArn: '{MockAws.Role}'}}";

    [Theory]
    [InlineData("bedrock", "/model/anthropic.claude-v2%3A1/invoke", null)]
    [InlineData("s3", "/bucket/a%20b//c?versionId=1%2F2&acl=", null)]
    [InlineData("s3", "/bucket/streamed", "UNSIGNED-PAYLOAD")]
    public async Task RequestSignedWithPlaceholders_IsSignedAgainWithTheRolesKeys(string service, string target, string? payload)
    {
        await using var rig = await StartSigningAsync(Role, "{}");
        using var request = new HttpRequestMessage(HttpMethod.Put, $"https://a.test{target}") { Content = new StringContent("the body") };
        request.Headers.Add("x-amz-meta-owner", "shop");
        new AwsSigner(new AwsKeys("placeholder", "placeholder", "placeholder"), "us-east-2", service)
            .Sign(request, payload ?? AwsSigner.Hash("the body"u8), DateTimeOffset.UnixEpoch);

        var response = await rig.Mesh.Client.SendAsync(request);

        Assert.Equal($"us-east-2/{service} the body", await response.Content.ReadAsStringAsync());
        Assert.Contains(MockAws.RoleKeyId, rig.Mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Theory]
    [InlineData($"{MockAws.KeyId}:{MockAws.Secret}")]
    [InlineData($$"""{\n  \"Version\": 1,\n  \"AccessKeyId\": \"{{MockAws.KeyId}}\",\n  \"SecretAccessKey\": \"{{MockAws.Secret}}\"\n}""")]
    public async Task UnsignedRequest_IsSignedAsItLeaves_AfterARuleHasEditedIt(string keys)
    {
        var others = Yaml.Secret("keys", keys) + Yaml.Policy("{packs: [{name: secrets}]}");
        await using var rig = await StartSigningAsync("secretKeyRef: {name: keys, key: value}", "{region: eu-west-1, service: sqs}", others);

        var response = await rig.Mesh.Client.PostJsonAsync($"{Upstream}?X-Amz-Signature=stale&b=1", $"\"{Samples.Secret}\"");

        Assert.Equal($"eu-west-1/sqs \"{Samples.Placeholder}\"", await response.Content.ReadAsStringAsync());
        Assert.Equal("/?b=1", rig.Mesh.Upstream.Last.Target);
    }

    [Theory]
    [InlineData("{}", "", 1, "cannot tell the region and service")]
    [InlineData("{region: eu-west-1, service: s3}", "STREAMING-AWS4-HMAC-SHA256-PAYLOAD", 1, "chunk by chunk")]
    [InlineData("{region: eu-west-1, service: s3}", "", 70_000, "larger than 64 KiB (maxBodySize)")]
    public async Task RequestThatCannotBeSigned_IsRefusedWithTheCause(string signing, string payload, int size, string cause)
    {
        await using var rig = await StartSigningAsync(Role, signing, Yaml.Policy("{maxBodySize: 64Ki}"));
        rig.Mesh.Client.DefaultRequestHeaders.Add(AwsSigner.PayloadHeader, payload);

        var response = await rig.Mesh.Client.PutAsync(Upstream, new ByteArrayContent(new byte[size]));

        Assert.Equal("credential_unavailable", response.Verdict());
        Assert.Contains(cause, await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task BodyTooLargeToRead_IsSignedByTheClientsOwnHash()
    {
        await using var rig = await StartSigningAsync(Role, "{region: eu-west-1, service: s3}", Yaml.Policy("{maxBodySize: 64Ki}"));
        var body = new string('x', 70_000);
        rig.Mesh.Client.DefaultRequestHeaders.Add(AwsSigner.PayloadHeader, AwsSigner.Hash(Encoding.UTF8.GetBytes(body)));
        rig.Mesh.Client.DefaultRequestHeaders.TransferEncodingChunked = true;

        var response = await rig.Mesh.Client.PutAsync(Upstream, new StringContent(body));

        Assert.Equal((HttpStatusCode.OK, $"eu-west-1/s3 {body}"), (response.StatusCode, await response.Content.ReadAsStringAsync()));
    }

    [Fact]
    public async Task ValueThatIsNotAwsKeys_IsAnErrorInStatus()
    {
        await using var rig = await StartSigningAsync("secretKeyRef: {name: root, key: vault}", "{}");

        Assert.Contains("inject.awsSigV4 needs AWS keys", rig.Status().LastError);
    }

    /// <summary>The upstream answers with the scope of a valid signature, and the body.</summary>
    private static async Task<SourceRig> StartSigningAsync(string source, string signing, string others = "")
    {
        var rig = await StartAsync(Credential(source, $"hosts: [a.test], inject: {{awsSigV4: {signing}}}") + others);
        rig.Mesh.Upstream.Handler = async context =>
        {
            var (scope, body) = await rig.Providers.Aws.ReadAsync(context.Request);
            await context.Response.WriteAsync($"{scope ?? "bad signature"} {Encoding.UTF8.GetString(body)}");
        };
        return rig;
    }
}
