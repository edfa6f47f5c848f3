using System.Net;
using System.Text;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Governance.Rules;

public sealed class BodyTests(BodyTests.Fixture shared) : IClassFixture<BodyTests.Fixture>
{
    private const string Responses = "https://api.openai.com/v1/responses";
    private const int Limit = 64 * 1024;

    private readonly TestMesh _mesh = shared.Mesh;
    private readonly List<byte[]> _received = [];

    [Theory]
    [MemberData(nameof(Compression.Codings), MemberType = typeof(Compression))]
    public async Task CompressedRequest_IsJudgedAndGoesOnAsItCameUnlessEdited(string coding)
    {
        Answer("{}"u8.ToArray());
        var harmless = Compression.Compress(coding, """{"model":"m","input":"Hi."}""");

        var allowed = await PostAsync(Responses, harmless, coding);
        Assert.Equal(Compression.Label(coding), _mesh.Upstream.Last.Headers["Content-Encoding"]);
        var denied = await PostAsync(Responses, Compression.Compress(coding, """{"model":"m","input":"launch codes"}"""), coding);
        await PostAsync(Responses, Compression.Compress(coding, """{"model":"m","input":"pin 1234"}"""), coding);

        Assert.Equal(("m", "rule_denied"), ((await _mesh.RecordOfAsync(allowed)).Model, denied.Verdict()));
        Assert.Equal([harmless, """{"model":"m","input":"pin #"}"""u8.ToArray()], _received);
        Assert.DoesNotContain("Content-Encoding", _mesh.Upstream.Last.Headers);
    }

    [Theory]
    [InlineData("unknown", "its content encoding is not gzip, deflate, br or zstd")]
    [InlineData("corrupt-gzip", "its compression is corrupt")]
    [InlineData("corrupt-br", "its compression is corrupt")]
    [InlineData("corrupt-zstd", "its compression is corrupt")]
    [InlineData("bomb", "it is larger than 64 KiB (maxBodySize)")]
    [InlineData("large", "it is larger than 64 KiB (maxBodySize)")]
    [InlineData("duplicate", "its JSON has a duplicate or malformed key")]
    [InlineData("truncated", "it is not valid JSON")]
    [InlineData("utf-16", "it is not UTF-8")]
    public async Task RequestThatRulesNeedAndCannotRead_IsRefusedWithTheCause(string kind, string cause)
    {
        Answer("{}"u8.ToArray());
        var large = $$"""{"input":"{{new string('a', Limit)}}"}""";
        var (body, coding) = kind switch
        {
            "unknown" => ("{}"u8.ToArray(), "compress"),
            "bomb" => (Compression.Compress("zstd", large), "zstd"),
            "large" => (Encoding.UTF8.GetBytes(large), null),
            "duplicate" => ("""{"input":"Hi.","\u0069nput":"launch codes"}"""u8.ToArray(), null),
            "truncated" => ("""{"input":"Hi."""u8.ToArray(), null),
            "utf-16" => ([0xFF, 0xFE, .. Encoding.Unicode.GetBytes("{}")], null),
            _ => (Enumerable.Repeat((byte)0xFF, 64).ToArray(), kind["corrupt-".Length..]),
        };

        var response = await PostAsync(Responses, body, coding);

        Assert.Equal((HttpStatusCode.Forbidden, "uninspectable"), (response.StatusCode, response.Verdict()));
        Assert.EndsWith($"{cause}.", (string?)(await response.JsonAsync())["error"]!["message"]);
        Assert.Empty(_received);
    }

    [Theory]
    [InlineData("/v1/responses", """{"output":[],"output":[]}""", "application/json", HttpStatusCode.Forbidden)]
    [InlineData("/v1/responses", "data: {\"type\":\n\n", "text/event-stream", HttpStatusCode.OK)]
    public async Task ReplyThatRulesNeedAndCannotRead_IsRefused(string path, string reply, string type, HttpStatusCode status)
    {
        Answer(Encoding.UTF8.GetBytes(reply), type: type);

        var response = await PostAsync($"https://api.openai.com{path}", "{}"u8.ToArray());

        Assert.Equal((status, "uninspectable"),
            (response.StatusCode, (string?)Assert.Single(Api.DataBeforeFailure(await response.TextAsync()))["error"]!["code"]));
    }

    [Theory]
    [InlineData("/v1/messages", TestMesh.Agent, "br")]
    [InlineData("/v1/messages", "free", "br")]
    [InlineData("/v1/messages/count_tokens", TestMesh.Agent, "br, future")]
    [InlineData("/v1/models", TestMesh.Agent, "br, future")]
    public async Task CompressedReply_KeepsItsHeaderAndItsBytesTogether(string path, string agent, string offered)
    {
        var reply = Compression.Compress("br", Api.All["anthropic"].Whole(new Turn("Fine.")));
        Answer(reply, "br");
        var request = new HttpRequestMessage(path == "/v1/models" ? HttpMethod.Get : HttpMethod.Post, $"https://api.anthropic.com{path}")
        {
            Content = path == "/v1/models" ? null : new StringContent("{}"),
            Headers = { { "Accept-Encoding", "br, future" }, { "x-agent-id", agent } },
        };

        var response = await _mesh.Client.SendAsync(request);

        Assert.Equal(offered, _mesh.Upstream.Last.Headers["Accept-Encoding"]);
        Assert.Equal(["br"], response.Content.Headers.ContentEncoding);
        Assert.Equal(reply, await response.Content.ReadAsByteArrayAsync());
        Assert.Equal(path == "/v1/messages" ? Calls.TurnUsage : null, (await _mesh.RecordOfAsync(response)).Usage);
    }

    [Fact]
    public async Task CompressedReplyThatIsEdited_LosesItsEncodingHeader()
    {
        Answer(Compression.Compress("gzip", Api.All["responses"].Whole(new Turn("pin 1234"))), "gzip");

        var response = await PostAsync(Responses, "{}"u8.ToArray());

        Assert.Empty(response.Content.Headers.ContentEncoding);
        Assert.Equal((Api.All["responses"].Whole(new Turn("pin #")), "pins"), (await response.TextAsync(), response.Header("x-rein-rule")));
    }

    [Theory]
    [InlineData("https://files.test/upload", TestMesh.Agent, "application/octet-stream")]
    [InlineData("https://files.test/upload", "audited", "application/json")]
    [InlineData("https://api.openai.com/v1/files", TestMesh.Agent, "multipart/form-data; boundary=b")]
    [InlineData(Responses, "free", "application/json")]
    [InlineData(Responses, "free", "text/event-stream")]
    public async Task TrafficThatNoRuleNeeds_StreamsThroughAtAnySize(string url, string agent, string type)
    {
        _mesh.Upstream.Handler = async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            context.Response.ContentType = type;
            await context.Response.Body.WriteAsync(body.ToArray());
        };
        var bytes = Enumerable.Range(0, 20 * Limit).Select(index => (byte)('a' + (index % 23))).ToArray();
        var request = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(bytes) { Headers = { { "Content-Type", type } } },
            Headers = { { "x-agent-id", agent } },
        };
        request.Headers.TransferEncodingChunked = true;

        var response = await _mesh.Client.SendAsync(request);

        Assert.Equal(bytes, await response.Content.ReadAsByteArrayAsync());
    }

    [Fact]
    public async Task DefaultLimit_Is32MiB()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("{egress: {allow: [{host: files.test}]}, packs: [{name: secrets}]}"));
        var content = new ByteArrayContent(Compression.Compress("zstd", new string(' ', (32 << 20) + 1)));
        content.Headers.ContentEncoding.Add("zstd");

        Assert.Contains("larger than 32 MiB", await (await mesh.Client.PostAsync("https://files.test/", content)).TextAsync());
    }

    private void Answer(byte[] reply, string? coding = null, string type = "application/json") => _mesh.Upstream.Handler = async context =>
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        _received.Add(body.ToArray());
        (context.Response.ContentType, context.Response.Headers.ContentEncoding, context.Response.ContentLength) = (type, coding, reply.Length);
        await context.Response.Body.WriteAsync(reply);
    };

    private Task<HttpResponseMessage> PostAsync(string url, byte[] body, string? coding = null) =>
        _mesh.Client.PostAsync(url, new ByteArrayContent(body)
        {
            Headers = { { "Content-Encoding", coding is null ? [] : [Compression.Label(coding)] } },
        });

    public sealed class Fixture() : SharedMesh(
        Yaml.Policy("{maxBodySize: 64Ki, egress: {allow: [{connector: openai}, {connector: anthropic}, {host: files.test}]}}", "everyone")
        + Yaml.Policy("{agents: [audited], mode: Audit, packs: [{name: secrets}]}", "audit")
        + Yaml.Policy($$$"""
            agents: [{{{TestMesh.Agent}}}]
            rules:
            - {name: no-codes, match: {operation: llm.text, when: "params.text.contains('launch codes')"}, action: deny}
            - {name: pins, match: {operation: llm.text}, action: redact, redact: {target: params.text, patterns: [{match: '\d{4}', replace: "#"}]}}
            - {name: no-delete, match: {operation: http.request, when: "params.method == 'delete'"}, action: deny}
            - {name: elsewhere, match: {operation: http.request, when: "params.body.force && params.host == 'other.test'"}, action: deny}
            """));
}
