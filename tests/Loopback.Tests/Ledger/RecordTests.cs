using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CsvHelper;
using Dapper;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common.Files;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;

namespace Rein.Loopback.Tests.Ledger;

public sealed class RecordTests
{
    private const string TraceId = "0af7651916cd43dd8448eb211c80319c";

    [Fact]
    public async Task Record_SaysWhoDidWhatAtWhatCost_AndHoldsNoPromptKeyOrQuery()
    {
        await using var mesh = await TestMesh.StartAsync(Chats.Policy("") + Yaml.Key("real-key-0123456789", "connector: openai"));
        mesh.Upstream.Handler = Chats.AnswerAsync;
        mesh.Direct.DefaultRequestHeaders.Add("traceparent", $"00-{TraceId}-b7ad6b7169203331-01");
        mesh.Direct.DefaultRequestHeaders.Add("x-agent-id", TestMesh.Agent);
        mesh.Direct.DefaultRequestHeaders.ProxyAuthorization = new("Basic", Convert.ToBase64String("tenant-7:proxy-password"u8));
        var token = $"ghp_{string.Concat(Enumerable.Repeat("a1B2c3D4e5F6", 3))}";

        var response = await mesh.Direct.PostAsync($"{Chats.Path}?api_key=query-secret", Chats.Body());
        await mesh.Client.GetAsync($"http://unlisted.test/hook/{token}");

        var stored = await StoredAsync(mesh, 2);
        var expected = JsonNode.Parse($$"""
            {"agent_id": "billing-agent", "namespace": "default", "verdict": "allowed", "policy": "test", "connector": "openai", "credential": "key",
             "model": "my-model", "input_tokens": 10, "output_tokens": 1000, "cost_usd": 0.1001, "user_id": "tenant-7", "trace_id": "{{TraceId}}"}
            """)!.AsObject();
        var chat = stored.Single(record => record.ContainsKey("model"));
        Assert.All(expected, field => Assert.Equal(field.Value!.ToJsonString(), chat[field.Key]?.ToJsonString()));
        Assert.True(chat.ContainsKey("latency_ms") && chat.ContainsKey("operation"));
        Assert.Equal(TraceId, response.Header("x-rein-trace-id"));
        Assert.Contains(stored, record => (string?)record["reason"] == "egress_denied");
        Assert.DoesNotMatch($"real-key|query-secret|private question|proxy-password|{token}", string.Join('\n', stored));
    }

    [Fact]
    public async Task CapturedHeaders_AreRecordedAndRemoved_ButNeverOneThatACredentialFills()
    {
        await using var mesh = await TestMesh.StartAsync(
            Chats.Policy("audit: {captureHeaders: [X-Task, x-long, x-token, x-absent]}")
            + Yaml.Key("real-key-0123456789", "hosts: [web.test], allowPlaintext: true, inject: {header: X-Token}"));
        await using var stream = await mesh.DialAsync();
        var head = $"GET http://web.test/ HTTP/1.1\r\nHost: web.test\r\nx-task: refund\r\nx-token: mine\r\n"
            + $"x-long: {new string('€', 100)}\r\nConnection: close\r\n\r\n";

        await stream.WriteAsync(Encoding.UTF8.GetBytes(head));
        await stream.ReadToEndAsync();

        var headers = (await StoredAsync(mesh, 1))[0]["headers"]!.AsObject();
        Assert.Equal(["x-task=refund", $"x-long={new string('€', 85)}"], headers.Select(header => $"{header.Key}={header.Value}"));
        Assert.Equal(["Host=web.test", "X-Token=real-key-0123456789"], mesh.Upstream.Last.Headers.Select(header => $"{header.Key}={header.Value}"));
    }

    [Fact]
    public async Task BlocksAndPolicyChanges_AreRecordedWithTheirUser()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: a.test}"));

        await mesh.ApplyAsync(Yaml.Allow("{host: b.test}"));
        await mesh.ApplyAsync(Yaml.Allow("{host: b.test}") + Yaml.Agent(TestMesh.Agent, "{blocked: true, reason: Refund loop}"));
        await mesh.ApplyAsync("");

        var stored = await StoredAsync(mesh, 4);
        Assert.Equal(["policy.update", "agent.block", "agent.unblock", "policy.delete"], stored.Select(record => (string?)record["operation"]));
        Assert.Equal(("Refund loop", Environment.UserName), ((string?)stored[1]["message"], (string?)stored[1]["user"]));
    }

    [Fact]
    public async Task Checkpoints_ArePostedOutside_UntilTheyAreAccepted()
    {
        await using var outside = await MockUpstream.StartAsync();
        var posted = new ConcurrentQueue<string>();
        outside.Handler = async context =>
        {
            posted.Enqueue(await new StreamReader(context.Request.Body).ReadToEndAsync());
            context.Response.StatusCode = posted.Count == 1 ? 503 : 204;
        };
        var ledger = new LedgerOptions
        {
            CheckpointInterval = TimeSpan.FromMilliseconds(50),
            CheckpointWebhook = new Uri($"http://127.0.0.1:{outside.PlainPort}/"),
        };
        await using var mesh = await TestMesh.StartAsync(
            "", options => options.WithOperator(hosted => hosted with { Ledger = ledger }) with { ConfigureLogging = _ => { } });

        await mesh.VerdictAsync("http://a.test/");

        await Eventually.Holds(() => Assert.Equal(2, posted.Count));
        var key = new SigningKey(await File.ReadAllTextAsync(Path.Combine(mesh.StateDirectory, "signing.pub")));
        Assert.Equal(new Checkpoint(1, (string)(await StoredAsync(mesh, 1))[0]["hash"]!), await Checkpoint.ReadAsync(posted.Last(), key));
    }

    [Fact]
    public async Task AuditCommands_ExportSafely_AndFindACutTail()
    {
        await using var mesh = await TestMesh.StartAsync(Chats.Policy(""));
        mesh.Upstream.Handler = Chats.AnswerAsync;
        const string Hostile = "=HYPERLINK(\"x\"),;\n@cell";
        await mesh.Direct.ChatAsync(Hostile);
        await mesh.Direct.ChatAsync();
        await mesh.RestartAsync();
        Task<Outcome> AuditAsync(params string[] arguments) => ReinCli.RunAsync(["audit", .. arguments, "--state", mesh.StateDirectory]);

        using var csv =
            new CsvReader(new StringReader((await AuditAsync("export", "--format", "csv", "-A")).Succeeded()), CultureInfo.InvariantCulture);
        var rows = csv.GetRecords<dynamic>().Select(row => ((string)row.model, (string)row.cost_usd)).ToList();
        Assert.Equal([($"'{Hostile}", "unknown"), ("my-model", "0.1001")], rows);
        Assert.Equal(
            [Hostile, "my-model"],
            (await AuditAsync("export")).Succeeded().Split('\n').Select(line => (string?)JsonNode.Parse(line)!["model"]));

        var kept = Path.Combine(mesh.ManifestDirectory, "checkpoint.jwt");
        await File.WriteAllTextAsync(kept, (await AuditAsync("checkpoint")).Succeeded() + "\r\n", Encoding.Unicode);
        Assert.Equal("OK: records 1 to 2 are intact.", (await AuditAsync("verify", "--checkpoint", kept)).Succeeded());

        var store = mesh.Mesh.Operator.Services.GetRequiredService<ILedgerStore>();
        await store.WriteAsync(connection => connection.ExecuteAsync("DELETE FROM records WHERE seq = 2; DELETE FROM checkpoints"), default);
        Assert.Contains("Its tail has been cut", (await AuditAsync("verify", "--checkpoint", kept)).Failed());
    }

    [Fact]
    public async Task Telemetry_GoesWhereTheStandardVariablesSay_InTheClientsTrace()
    {
        await using var upstream = await MockUpstream.StartAsync();
        await using var collector = await MockUpstream.StartAsync();
        var received = new ConcurrentDictionary<string, string>();
        upstream.Handler = context => context.Request.Path == "/mcp"
            ? Microsoft.AspNetCore.Http.Results.Json(
                new { jsonrpc = "2.0", id = 1, result = new { content = Array.Empty<int>() } }).ExecuteAsync(context)
            : Chats.AnswerAsync(context);
        collector.Handler = async context =>
        {
            var body = await new StreamReader(context.Request.Body, Encoding.Latin1).ReadToEndAsync();
            received.AddOrUpdate(context.Request.Path!, body, (_, earlier) => earlier + body);
        };

        using var folder = new TemporaryDirectory();
        var url = $"http://127.0.0.1:{upstream.PlainPort}";
        await File.WriteAllTextAsync(Path.Combine(folder.Path, "rein.yaml"), Yaml.Policy($$"""
            connectors: [{name: tools, url: "{{url}}/mcp", protocol: MCP}, {name: llm, url: "{{url}}/llm", protocol: OpenAI}]
            egress: {allow: [{connector: llm}, {connector: tools}]}
            {{Chats.Prices}}
            """));
        using var serve = new RunningProgram(
            ReinCli.Command(
                "serve", "-f", $"{folder.Path}/rein.yaml", "--port", "0", "--admin-port", "0", "--metrics-port", "0", "--state", folder.Path),
            environment: new Dictionary<string, string?>
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"http://127.0.0.1:{collector.PlainPort}",
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_SERVICE_NAME"] = "named-by-variable",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "100",
                ["OTEL_BLRP_SCHEDULE_DELAY"] = "100",
                ["OTEL_METRIC_EXPORT_INTERVAL"] = "500",
            });
        await serve.WaitForAsync("/metrics");
        string Address(string name) => Regex.Match(serve.Error, $@"{name} +(\S+)").Groups[1].Value;
        using var client = new HttpClient { BaseAddress = new Uri(Address("proxy")) };

        var tool = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"get_weather","arguments":{}}}""";
        var untraced = await client.PostAsync("/tools", new StringContent(tool, Encoding.UTF8, "application/json"));
        client.DefaultRequestHeaders.Add("traceparent", $"00-{TraceId}-b7ad6b7169203331-01");
        await client.PostAsync("/llm/v1/chat/completions", Chats.Body());

        static string Bytes(string hex) => Encoding.Latin1.GetString(Convert.FromHexString(hex));
        var expected = new Dictionary<string, string[]>
        {
            ["/v1/traces"] =
            [
                "named-by-variable", "chat my-model", "gen_ai.usage.output_tokens", "tools/call get_weather", "mcp.method.name",
                Bytes(TraceId), Bytes("b7ad6b7169203331"), Bytes(untraced.Header("x-rein-trace-id")!),
            ],
            ["/v1/metrics"] = ["gen_ai.client.token.usage", "mcp.client.operation.duration", "rein.requests"],
            ["/v1/logs"] = ["\"cost_usd\":0.1001", Bytes(TraceId)],
        };
        foreach (var (signal, texts) in expected)
        {
            await Eventually.Holds(() => Assert.All(texts, text => Assert.Contains(text, received[signal], StringComparison.Ordinal)));
        }
        Assert.DoesNotContain("private question", string.Concat(received.Values), StringComparison.Ordinal);
        Assert.Matches("""rein_cost_usd\w*\{.*gen_ai_request_model="my-model".*\} 0.1001""", await client.GetStringAsync(Address("metrics")));
    }

    private static async Task<List<JsonObject>> StoredAsync(TestMesh mesh, int count)
    {
        var events = mesh.Mesh.Operator.Services.GetRequiredService<EventQueries>();
        await Eventually.Holds(async () => Assert.Equal(count, (await events.RecordsAfterAsync(0, default)).Count));
        return [.. (await events.RecordsAfterAsync(0, default)).Select(RecordExport.ToJson)];
    }
}
