using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Mcp;

public sealed class McpContentTests(McpContentTests.Fixture shared) : IClassFixture<McpContentTests.Fixture>
{
    private const string Url = "https://mcp.test/mcp";

    private static readonly string Token = $"eyJ{new string('a', 20)}.eyJ{new string('b', 20)}.{new string('c', 20)}";

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("tools/call")]
    [InlineData("prompts/get")]
    public async Task SignedRequestState_GoesBackUnchanged_WhileArgumentsAreRedacted(string method)
    {
        string Retry(string argument) =>
            Json.Of(new { id = 1, method, @params = new { name = "read", arguments = new { requestState = argument }, requestState = Token } });
        string? received = null;
        _mesh.Upstream.Handler = async context =>
        {
            received = await new StreamReader(context.Request.Body).ReadToEndAsync();
            await context.Response.WriteAsJsonAsync(new { id = 1, result = new { } });
        };

        await _mesh.Client.PostJsonAsync(Url, Retry(Token));

        Assert.Equal(Retry("[REDACTED:jwt]"), received);
    }

    [Fact]
    public async Task ResourceLink_IsPartOfTheResult()
    {
        var link = new { type = "resource_link", name = "report", uri = $"https://files.test/?t={Token}", description = $"Sign in with {Token}" };
        _mesh.Upstream.Handler = context => context.Response.WriteAsJsonAsync(new { id = 1, result = new { content = new[] { link } } });

        var response = await _mesh.Client.PostJsonAsync(Url, """{"id":1,"method":"tools/call","params":{"name":"read"}}""");

        var redacted = (await response.JsonAsync())["result"]!["content"]![0]!;
        Assert.Equal("https://files.test/?t=[REDACTED:jwt]", (string?)redacted["uri"]);
        Assert.Equal("Sign in with [REDACTED:jwt]", (string?)redacted["description"]);
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}]
        egress: {allow: [{connector: tools}]}
        packs: [{name: secrets}]
        """));
}
