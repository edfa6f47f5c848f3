using Microsoft.AspNetCore.Http;

namespace Rein.Loopback.Tests.Proxy.Forwarding;

/// <summary>A body that is in memory goes out in one write. The upstream must not be able to tell, and nothing may wait for it.</summary>
public sealed class RequestBodyTests
{
    private const string Head = "POST http://a.test/ HTTP/1.1\r\nHost: a.test\r\nConnection: close\r\n";

    private static readonly string Allowed = Yaml.Allow("{host: a.test}");

    [Fact]
    public async Task BodyThatArrivesWithItsHeaders_KeepsThemAsTheyWereWritten()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        mesh.Upstream.Handler = context => context.Request.Body.CopyToAsync(context.Response.Body);
        await using var stream = await mesh.DialAsync();

        await stream.SendAsync($"{Head}Content-Type: Text/Plain;x=\"1\"\r\nContent-Language: de,  en\r\nContent-Length: 5\r\n\r\nhello");

        Assert.Contains("\r\nhello\r\n", await stream.ReadToEndAsync());
        var expected = new Dictionary<string, string>
        {
            ["Host"] = "a.test",
            ["Content-Type"] = "Text/Plain;x=\"1\"",
            ["Content-Language"] = "de,  en",
            ["Content-Length"] = "5",
        };
        Assert.Equal(expected, mesh.Upstream.Last.Headers);
    }

    [Fact]
    public async Task ManyCallsAtOnce_ThatShareBuffersAndPauseBetweenStages_EachKeepTheirOwnBytes()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("{egress: {allow: [{host: a.test}]}, packs: [{name: secrets}]}"));
        mesh.Upstream.Handler = context => context.Request.Body.CopyToAsync(context.Response.Body);
        int[] lengths = [10, 30_000, 1_000];

        await Task.WhenAll(Enumerable.Range(0, 32).Select(async caller =>
        {
            foreach (var words in lengths)
            {
                var body = $$"""{"text":"{{string.Concat(Enumerable.Repeat($"c{caller} ", words))}}"}""";
                using var response = await mesh.Client.PostJsonAsync(caller % 2 == 0 ? "http://a.test/" : "https://a.test/", body);
                Assert.Equal(body, await response.Content.ReadAsStringAsync());
            }
        }));
    }

    [Fact]
    public async Task BodyThatArrivesInPieces_IsNotWaitedFor()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        mesh.Upstream.Handler = context =>
        {
            reached.SetResult();
            return context.Request.Body.CopyToAsync(context.Response.Body);
        };
        await using var stream = await mesh.DialAsync();

        await stream.SendAsync($"{Head}Content-Length: 5\r\n\r\nhe");
        await reached.Task.InTime();
        await stream.SendAsync("llo");

        Assert.Contains("\r\nhello\r\n", await stream.ReadToEndAsync());
    }

    [Fact]
    public async Task ClientThatExpectsToContinue_IsToldByTheUpstreamAlone()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        mesh.Upstream.Handler = context =>
        {
            context.Response.StatusCode = StatusCodes.Status417ExpectationFailed;
            return Task.CompletedTask;
        };
        await using var stream = await mesh.DialAsync();

        await stream.SendAsync($"{Head}Expect: 100-continue\r\nContent-Length: 4000\r\n\r\n");

        Assert.StartsWith("HTTP/1.1 417", await stream.ReadUntilAsync("\r\n"));
    }
}
