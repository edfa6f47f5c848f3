using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Operator.Ledger.Reports;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Loopback.Tests.Governance.Records;

/// <summary>Whatever an agent sends and whatever throws, the ledger gets one record, and it says what happened.</summary>
public sealed class OneTrueRecordTests
{
    private const string Chat = """{"model":"m","messages":[{"role":"user","content":"Hi."}]}""";
    private const string Command = "ls-the-folder";

    private static readonly string Manifests = Yaml.Policy($$"""
        connectors: [{name: local, url: "http://model.test", protocol: OpenAI}]
        egress: {allow: [{connector: local}, {host: "*.web.test"}]}
        audit: {captureHeaders: [{{string.Join(", ", Enumerable.Range(0, 8).Select(index => $"x-note-{index}"))}}]}
        rules:
        - {name: ask, match: {operation: http.request, when: "params.path.startsWith('/ask')"}, action: require_approval}
        - {{Calls.NoRemoval.ReplaceLineEndings(" ")}}
        """);

    [Fact]
    public async Task MethodThatSwellsWhenEscaped_DoesNotEraseItsRecord()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);

        await SendAsync(mesh, Request(new string('&', 12_000), "denied.test", "/"));

        var record = Assert.Single(await StoredAsync(mesh, 1));
        Assert.Equal(("denied", "egress_denied", "denied.test"), ((string?)record["verdict"], (string?)record["reason"], (string?)record["host"]));
    }

    [Theory]
    [InlineData(Stage.Resolving)]
    [InlineData(Stage.Approving)]
    [InlineData(Stage.Reserving)]
    [InlineData(Stage.JudgingReply)]
    public async Task FaultWhileJudging_IsADenial(Stage stage)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests, new Faults { Stage = stage }.Install);
        _ = new MockModel(mesh, Turn.Running(Command));

        var response = await SendAsync(mesh, Request("POST", "model.test", "/ask/v1/chat/completions", body: Chat));

        var record = Assert.Single(await StoredAsync(mesh, 1));
        Assert.Equal(("denied", "internal_error"), ((string?)record["verdict"], (string?)record["reason"]));
        Assert.StartsWith("HTTP/1.1 500", response);
        Assert.DoesNotMatch($"{Command}|made-up fault", response);
    }

    [Fact]
    public async Task ClientThatHangsUpWhileHeld_IsNotRecordedAsDenied()
    {
        var probes = new Probes();
        await using var mesh = await TestMesh.StartAsync(Manifests, probes.Install);

        await using (var stream = await mesh.DialAsync())
        {
            await stream.SendAsync(Request("GET", "a.web.test", "/ask"));
            await probes.NextHeldAsync();
        }

        var record = Assert.Single(await StoredAsync(mesh, 1));
        Assert.Equal(("abandoned", "client_closed"), ((string?)record["verdict"], (string?)record["reason"]));
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task OddRequests_WithAFaultAtAnyStage_EachLeaveOneTrueRecord()
    {
        var faults = new Faults();
        await using var mesh = await TestMesh.StartAsync(Manifests, faults.Install);
        var model = new MockModel(mesh, Turn.Running(Command));
        var struck = new HashSet<Stage>();
        var sent = 0;

        await Fuzz.RunAsync(300, OddRequest, async (request, random) =>
        {
            faults.Stage = Pick(random, Enum.GetValues<Stage>());
            faults.Error = Pick<Exception>(
                random,
                new InvalidOperationException(),
                new KeyNotFoundException(),
                new InsufficientMemoryException(),
                new MemoryLimitException(),
                new IOException(),
                new OperationCanceledException(),
                new ObjectDisposedException("A made-up fault."));
            faults.HasStruck = false;
            mesh.Records.Clear();
            model.Bodies.Clear();

            var response = await SendAsync(mesh, Encoding.Latin1.GetString(request));

            sent++;
            var record = Assert.Single(mesh.Records);
            Assert.NotEqual("abandoned", record.Verdict);
            struck.Add(faults.HasStruck ? faults.Stage : Stage.None);
            if (record.Verdict == "allowed")
            {
                Assert.False(faults is { HasStruck: true, Stage: Stage.Resolving or Stage.Approving or Stage.Reserving or Stage.JudgingReply });
                Assert.DoesNotContain("x-rein-verdict: denied", response);
            }
            else
            {
                Assert.DoesNotContain(Command, response);
                Assert.True(model.Bodies.IsEmpty || faults is { HasStruck: true, Stage: Stage.JudgingReply }, "It was sent, and not recorded so.");
            }
        });

        Assert.Equal(Enum.GetValues<Stage>(), struck.Order());
        Assert.DoesNotContain(await StoredAsync(mesh, sent), record => (string?)record["verdict"] == "gap");
    }

    private static byte[] OddRequest(Random random)
    {
        // Each of these characters takes six bytes in JSON.
        string Swollen(int most) => new(Pick(random, '&', '\'', '+'), random.Next(1, most));

        var headers = string.Concat(Enumerable.Range(0, random.Next(9)).Select(index => $"x-note-{index}: {Swollen(2000)}\r\n"));
        headers += Pick(random, "", $"Proxy-Authorization: Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes(Swollen(3000)))}\r\n", "", "");
        var prefix = Pick(random, "", "/ask", $"/{Swollen(20_000)}");

        // A name is resolved and dialled only the first time.
        var host = Pick(random, $"h{random.Next()}.web.test", $"h{random.Next()}.web.test", "denied.test");
        var chat = Pick(random, Chat, Chat.Replace("\"m\"", $"\"{Swollen(9000)}\""));
        var request = random.Next(2) == 0
            ? Request(Pick(random, "GET", "POST", Swollen(12_000)), host, $"{prefix}/x", headers)
            : Request("POST", "model.test", $"{prefix}/v1/chat/completions", headers, chat);
        return Encoding.Latin1.GetBytes(request);
    }

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static string Request(string method, string host, string path, string headers = "", string body = "") =>
        $"{method} http://{host}{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n{headers}Content-Length: {body.Length}\r\n\r\n{body}";

    /// <summary>Returns once the sidecar has closed the connection, and made a record.</summary>
    private static async Task<string> SendAsync(TestMesh mesh, string request)
    {
        await using var stream = await mesh.DialAsync();
        await stream.SendAsync(request);
        var response = await stream.ReadToEndAsync();
        await Eventually.Holds(() => Assert.NotEmpty(mesh.Records));
        return response;
    }

    private static async Task<List<JsonObject>> StoredAsync(TestMesh mesh, int count)
    {
        var events = mesh.Mesh.Operator.Services.GetRequiredService<EventQueries>();
        var stored = new List<JsonObject>();
        await Eventually.Holds(async () =>
        {
            stored.AddRange((await events.RecordsAfterAsync(stored.Count, default)).Select(RecordExport.ToJson));
            Assert.Equal(count, stored.Count);
        });
        return stored;
    }
}
