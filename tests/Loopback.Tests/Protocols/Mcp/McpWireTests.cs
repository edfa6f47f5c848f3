using System.Net;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Mcp;

public sealed class McpWireTests(McpWireTests.Fixture shared) : IClassFixture<McpWireTests.Fixture>
{
    private const string Url = "https://mcp.test/mcp";

    private readonly TestMesh _mesh = shared.Mesh;
    private readonly List<string> _received = [];

    [Fact]
    public async Task ForbiddenCallInsideAnArray_IsRefusedAndRecorded()
    {
        Answer("application/json", Result(1, "done"));

        var response = await PostAsync($"[{Call(1, "erase")}]");

        Assert.Equal((HttpStatusCode.BadRequest, -32600), (response.StatusCode, (int)(await response.JsonAsync())["error"]!["code"]!));
        Assert.Empty(_received);
        Assert.Equal("denied", (await _mesh.RecordOfAsync(response)).Verdict);
    }

    [Theory]
    [InlineData("""{"id":1,"method":"tools/call","params":{"name":"read","name":"erase"}}""")]
    [InlineData("""{"id":1,"method":"tools/call","params":{"name":"read","Name":"erase"}}""")]
    [InlineData("""{"id":1,"method":"ping","METHOD":"tools/call","params":{"name":"erase"}}""")]
    [InlineData("""{"id":1,"method":"tools/call","params":["erase"]}""")]
    [InlineData("""{"id":[1],"method":"tools/call","params":{"name":"read"}}""")]
    [InlineData("""{"id":1,"method":"tools/call","params":{"name":"read","arguments":"{}"}}""")]
    [InlineData("""{"id":1,"method":"ping"}{"id":2,"method":"tools/call","params":{"name":"erase"}}""")]
    public async Task MessageThatServersCouldReadDifferently_IsRefused(string message)
    {
        Answer("application/json", Result(1, "done"));

        Assert.Equal("uninspectable", (await PostAsync(message)).Verdict());
        Assert.Empty(_received);
    }

    [Fact]
    public async Task EmptyEventBeforeAResult_IsRelayedWithItsId()
    {
        const string Stream = "id: e1\nretry: 500\ndata: \n\nevent: message\nid: e2\ndata: {\"jsonrpc\":\"2.0\",\"id\":0,\"result\":{}}\n\n";
        Answer("text/event-stream", Stream, sessionId: "s1");

        var response = await PostAsync("""{"jsonrpc":"2.0","id":0,"method":"initialize","params":{"protocolVersion":"2025-11-25"}}""");

        Assert.Equal((Stream, "s1"), (await response.TextAsync(), response.Header("Mcp-Session-Id")));
    }

    [Fact]
    public async Task ResultAfterOtherEvents_IsFoundAndRedactedInPlace()
    {
        static string Stream(string text) =>
            $"id: e1\ndata:\n\ndata: {{\"method\":\"notifications/progress\",\"params\":{{}}}}\n\nid: e3\ndata: {Result(7, text)}\n\n";
        Answer("text/event-stream", Stream("pin 1234"));

        Assert.Equal(Stream("pin ****"), await (await PostAsync(Call(7, "read"))).TextAsync());
    }

    [Fact]
    public async Task ExpiredSession_KeepsIts404AndADenialIsNeverOne()
    {
        Answer("application/json", """{"error":"no such session"}""", HttpStatusCode.NotFound);

        var expired = await PostAsync(Call(1, "read"), ("Mcp-Session-Id", "old"));
        var denied = await PostAsync(Call("a", "erase"), ("Mcp-Session-Id", "old"));

        Assert.Equal((HttpStatusCode.NotFound, """{"error":"no such session"}"""), (expired.StatusCode, await expired.TextAsync()));
        Assert.Equal("old", _mesh.Upstream.Last.Headers["Mcp-Session-Id"]);
        var error = await denied.JsonAsync();
        Assert.Equal((HttpStatusCode.OK, "a", "no-erase"), (denied.StatusCode, (string?)error["id"], (string?)error["error"]!["data"]!["rule"]));
    }

    [Fact]
    public async Task ResultOnAResumedStream_IsJudgedAsItsCall()
    {
        Answer("text/event-stream", "id: e1\ndata:\n\n");
        await (await PostAsync(Call(5, "read"), ("Mcp-Session-Id", "resumed"))).TextAsync();
        Answer("text/event-stream", $"data: {Result(5, "pin 1234")}\n\ndata: {Result(6, "pin 5678")}\n\n");

        var resume = new HttpRequestMessage(HttpMethod.Get, Url) { Headers = { { "Mcp-Session-Id", "resumed" }, { "Last-Event-ID", "e1" } } };
        var events = Api.DataOf(await (await _mesh.Client.SendAsync(resume)).TextAsync()).ToList();

        Assert.Equal("pin ****", (string?)events[0]["result"]!["content"]![0]!["text"]);
        Assert.Equal((6, "uninspectable"), ((int)events[1]["id"]!, (string?)events[1]["error"]!["data"]!["reason"]));
    }

    [Fact]
    public async Task ResultThatAnotherRequestTakesOverByItsId_IsJudgedAsItsCall()
    {
        Answer("text/event-stream", "id: e1\ndata:\n\n");
        await (await PostAsync(Call(5, "read"), ("Mcp-Session-Id", "reused"))).TextAsync();
        Answer("application/json", Result(5, "pin 1234"));

        var response = await PostAsync("""{"jsonrpc":"2.0","id":5,"method":"ping"}""", ("Mcp-Session-Id", "reused"));

        Assert.Equal(Result(5, "pin ****"), await response.TextAsync());
    }

    [Fact]
    public async Task ResultOfATask_IsJudgedAsItsCall()
    {
        Answer("application/json", """{"jsonrpc":"2.0","id":1,"result":{"task":{"taskId":"t1","status":"working"}}}""");
        await PostAsync(Call(1, "read"));
        Answer("application/json", Result(2, "pin 1234"));

        var response = await PostAsync("""{"jsonrpc":"2.0","id":2,"method":"tasks/result","params":{"taskId":"t1"}}""");

        Assert.Equal(Result(2, "pin ****"), await response.TextAsync());
    }

    [Theory]
    [InlineData("/messages?s=1")]
    [InlineData("messages?s=1")]
    [InlineData("https://mcp.test/messages?s=1")]
    public async Task LegacyEndpoint_IsRewrittenForABaseUrlAndItsPostsAreJudged(string endpoint)
    {
        _mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "text/event-stream";
            await context.Response.WriteAsync($"event: endpoint\r\ndata: {endpoint}\r\n\r\n");
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        };
        await using var intercepted = await _mesh.Client.GetStreamAsync("https://mcp.test/other/sse");
        Assert.Equal($"event: endpoint\r\ndata: {endpoint}\r\n\r\n", await intercepted.ReadUntilAsync("\r\n\r\n"));
        await using var stream = await _mesh.Direct.GetStreamAsync("/tools/sse");

        Assert.Equal("event: endpoint\r\ndata: /tools/messages?s=1\r\n\r\n", await stream.ReadUntilAsync("\r\n\r\n"));
        var denied = await _mesh.Direct.PostJsonAsync("/tools/messages?s=1", Call(3, "erase"));

        Assert.Equal((HttpStatusCode.Accepted, "rule_denied"), (denied.StatusCode, denied.Verdict()));
        Assert.StartsWith("event: message\ndata: {\"jsonrpc\":\"2.0\",\"id\":3,\"error\"", await stream.ReadUntilAsync("\n\n"));
    }

    [Fact]
    public async Task OAuthUnderInterception_IsLeftAlone()
    {
        const string Challenge = "Bearer resource_metadata=\"https://mcp.test/.well-known/oauth-protected-resource\"";
        const string Metadata = """{"resource": "https://mcp.test/mcp/", "authorization_servers": ["https://mcp.test"]}""";
        Answer("application/json", "{}", HttpStatusCode.Unauthorized, challenge: Challenge);
        var challenged = await PostAsync(Call(1, "read"));
        Answer("application/json", Metadata);

        var metadata = await _mesh.Client.GetStringAsync("https://mcp.test/.well-known/oauth-protected-resource");
        var registered = await _mesh.Client.PostJsonAsync("https://mcp.test/register", """{"redirect_uris":["http://localhost/done"]}""");
        var token = await _mesh.Client.PostAsync("https://mcp.test/token", new FormUrlEncodedContent([new("grant_type", "authorization_code")]));

        Assert.Equal((HttpStatusCode.Unauthorized, Challenge, Metadata), (challenged.StatusCode, challenged.Header("WWW-Authenticate"), metadata));
        Assert.Equal(("allowed", "allowed"), (registered.Verdict(), token.Verdict()));
    }

    [Theory]
    [InlineData("tools/call", "read")]
    [InlineData("tools/call", "=?base64?cmVhZA==?=")]
    [InlineData("tools/call", "=?base64?not base64?=")]
    [InlineData("tools/list", "erase")]
    public async Task HeadersThatDisagreeWithTheBody_AreRefused(string method, string name)
    {
        Answer("application/json", Result(1, "done"));

        var response = await PostAsync(Call(1, "erase"), ("Mcp-Method", method), ("Mcp-Name", name));

        Assert.Equal((HttpStatusCode.BadRequest, -32020), (response.StatusCode, (int)(await response.JsonAsync())["error"]!["code"]!));
        Assert.Empty(_received);
    }

    [Fact]
    public async Task StatelessCall_NeedsNoHandshakeAndItsHeadersFollowARedaction()
    {
        Answer("application/json", Result(1, "pin 1234"));
        (string, string)[] headers =
            [("MCP-Protocol-Version", "2026-07-28"), ("Mcp-Method", "tools/call"),
                ("Mcp-Name", "=?base64?cmVhZA==?="), ("Mcp-Param-Note", "a 9999")];

        var response = await PostAsync(Call(1, "read", """{"note":"a 9999"}"""), headers);

        Assert.Equal(Result(1, "pin ****"), await response.TextAsync());
        Assert.Equal([Call(1, "read", """{"note":"a ****"}""")], _received);
        Assert.Equal($"=?base64?{Convert.ToBase64String("a ****"u8)}?=", _mesh.Upstream.Last.Headers["Mcp-Param-Note"]);
    }

    [Fact]
    public async Task ToolsThatAreAlwaysDenied_VanishFromTheList()
    {
        static string List(string tools) => $$$"""{"jsonrpc":"2.0", "id":1, "result":{"tools":[{{{tools}}}], "nextCursor":"n"}}""";
        Answer("application/json", List("""{"name":"erase"},{"name":"read", "x":1.0},{"name":"admin_reset"},{"name":"once"}"""));

        var response = await PostAsync("""{"jsonrpc":"2.0","id":1,"method":"tools/list"}""");

        Assert.Equal(List("""{"name":"read", "x":1.0},{"name":"once"}"""), await response.TextAsync());
    }

    [Fact]
    public async Task CallAndItsResult_CountOnce()
    {
        Answer("application/json", Result(1, "done"));

        Assert.Equal(["allowed", "rule_denied"], [(await PostAsync(Call(1, "once"))).Verdict(), (await PostAsync(Call(1, "once"))).Verdict()]);
    }

    [Fact]
    public async Task ServerUnderTheUrlOfAWiderConnector_IsStillReadAsMcp()
    {
        Assert.Equal("rule_denied", (await _mesh.Client.PostJsonAsync("https://both.test/mcp", Call(1, "erase"))).Verdict());
    }

    [Fact]
    public async Task OfferToUpgradeToHttp2_IsNotTakenForAWebSocket()
    {
        Answer("text/event-stream", ": open\n\n");
        var request = new HttpRequestMessage(HttpMethod.Get, Url) { Headers = { { "Connection", "Upgrade" }, { "Upgrade", "h2c" } } };

        Assert.Equal(": open\n\n", await (await _mesh.Client.SendAsync(request)).TextAsync());
    }

    [Fact]
    public async Task UnknownMethod_IsNotTakenForHousekeeping()
    {
        Assert.Equal("egress_denied", (await PostAsync("""{"jsonrpc":"2.0","id":1,"method":"tools/invoke","params":{"name":"read"}}""")).Verdict());
    }

    private static string Call(object id, string tool, string arguments = "{}") =>
        $$$"""{"jsonrpc":"2.0","id":{{{Json.Of(id)}}},"method":"tools/call","params":{"name":"{{{tool}}}","arguments":{{{arguments}}}}}""";

    private static string Result(int id, string text) =>
        $$$"""{"jsonrpc":"2.0","id":{{{id}}},"result":{"content":[{"type":"text","text":"{{{text}}}"}]}}""";

    private void Answer(string type, string body, HttpStatusCode status = HttpStatusCode.OK, string? sessionId = null, string? challenge = null) =>
        _mesh.Upstream.Handler = async context =>
        {
            _received.Add(await new StreamReader(context.Request.Body).ReadToEndAsync());
            (context.Response.ContentType, context.Response.StatusCode) = (type, (int)status);
            context.Response.Headers["Mcp-Session-Id"] = sessionId;
            context.Response.Headers.WWWAuthenticate = challenge;
            await context.Response.WriteAsync(body);
        };

    private Task<HttpResponseMessage> PostAsync(string message, params (string Name, string Value)[] headers)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, Url) { Content = new StringContent(message, Encoding.UTF8, "application/json") };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return _mesh.Client.SendAsync(request);
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        connectors:
        - {name: site, url: "https://both.test"}
        - {name: inner, url: "https://both.test/mcp", protocol: MCP}
        - {name: tools, url: "https://mcp.test", protocol: MCP}
        egress:
          allow: [{connector: tools}, {connector: site}]
          deny: [{connector: tools, actions: ["admin_*", mcp.request]}]
        rules:
        - {name: no-erase, match: {operation: erase}, action: deny}
        - {name: once, match: {operation: once, when: "rateCount('once', '1h') > 1"}, action: deny}
        - {name: pins, match: {operation: read}, action: redact, redact: {target: params, patterns: [{match: '\d{4}', replace: '****'}]}}
        """));
}
