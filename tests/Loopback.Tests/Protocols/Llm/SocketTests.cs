using System.Net;
using System.Net.WebSockets;
using System.Text.Json.Nodes;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

public sealed class SocketTests
{
    private const string Url = "wss://api.openai.com/v1/responses";

    private static readonly string Manifests = Yaml.Policy($$"""
        {{Calls.Providers}}
        packs: [{name: secrets}]
        rules: [{{Calls.NoRemoval}}]
        models: {allow: [small], override: [{from: large, to: small}]}
        """);

    [Theory]
    [InlineData("1.1")]
    [InlineData("2.0")]
    public async Task EachTurn_IsJudgedMeteredAndRecordedByItself(string httpVersion)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests + Yaml.Key("real-key-0123456789", "connector: openai"));
        var model = new MockModel(mesh, body =>
            body.Contains("Clean up") ? Turn.Running("rm -rf /") : new Turn("It is ", "real-key-0123456789", "."));
        using var socket = await mesh.OpenWebSocketAsync(Url, Version.Parse(httpVersion));

        // A turn is recorded after its last message, so the next could otherwise overtake it.
        async Task<List<string>> RecordedTurnAsync(string name, string input)
        {
            var recorded = mesh.Records.Count;
            var messages = await TurnAsync(socket, name, input);
            await Eventually.Holds(() => Assert.Equal(recorded + 1, mesh.Records.Count));
            return messages;
        }

        var allowed = await RecordedTurnAsync("large", $"Keep {Samples.Secret}");
        var wrongModel = await RecordedTurnAsync("huge", "Hi.");
        var forbidden = await RecordedTurnAsync("small", "Clean up.");
        var afterwards = await RecordedTurnAsync("small", "Hi.");
        await socket.CloseAsync(WebSocketCloseStatus.NormalClosure, "bye", CancellationToken.None).InTime();

        Assert.Equal([Create("small", $"Keep {Samples.Placeholder}"), Create("small", "Clean up."), Create("small", "Hi.")], model.Bodies);
        Assert.Equal(Api.All["responses"].Events(new Turn("It is ", "*******************", ".")), allowed);
        Assert.Equal(allowed, afterwards);
        Assert.Equal("model_denied", (string?)JsonNode.Parse(wrongModel.Single())!["error"]!["code"]);
        Assert.Equal("rule_denied", (string?)JsonNode.Parse(forbidden[^1])!["error"]!["code"]);
        Assert.DoesNotContain(forbidden, message => message.Contains("function_call"));
        Assert.Equal((WebSocketCloseStatus.NormalClosure, "bye"), (socket.CloseStatus, socket.CloseStatusDescription));

        await Eventually.Holds(() => Assert.Equal(5, mesh.Records.Count));
        Assert.Equal(
            [
                (null, "large", Calls.TurnUsage),
                ("model_denied", "huge", null),
                ("rule_denied", "small", Calls.TurnUsage),
                (null, "small", Calls.TurnUsage),
            ],
            mesh.Records.Where(record => record.Model is not null).Select(record => (record.Reason, record.RequestedModel, record.Usage)));
        Assert.Contains(mesh.Records, record => record is { Model: null, Status: (int)HttpStatusCode.SwitchingProtocols or (int)HttpStatusCode.OK });
    }

    [Fact]
    public async Task OpenSocket_FollowsANewPolicyAndEndsWithAnErrorOnABlock()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Calls.Providers));
        _ = new MockModel(mesh, body => new Turn(body.Contains("Think") ? "Hmm" : "Fine.")) { AfterEvent = MockModel.PauseAt("Hmm") };
        using var socket = await mesh.OpenWebSocketAsync(Url);
        Assert.Contains("response.completed", (await TurnAsync(socket, "huge", "Hi."))[^1]);

        await mesh.ApplyAsync(Yaml.Policy($"{Calls.Providers}\nmodels: {{allow: [small]}}"));
        Assert.Contains("model_denied", (await TurnAsync(socket, "huge", "Hi."))[^1]);

        await TurnAsync(socket, "small", "Think.", until: "Hmm");
        await mesh.ApplyAsync(Yaml.Agent(TestMesh.Agent, "{blocked: true}"), "block.yaml");

        Assert.Contains(mesh.Records, record => record is { Reason: "agent_blocked", Usage: { IsEstimate: true, Output: 1 } });
        Assert.Equal("agent_blocked", (string?)JsonNode.Parse((await socket.ReceiveTextAsync())!)!["error"]!["code"]);
        Assert.Null(await socket.ReceiveTextAsync());
        Assert.Equal(WebSocketCloseStatus.PolicyViolation, socket.CloseStatus);
    }

    private static string Create(string model, string input) => Json.Of(new { type = "response.create", model, input });

    private static async Task<List<string>> TurnAsync(WebSocket socket, string model, string input, string until = "response.completed")
    {
        await socket.SendTextAsync(Create(model, input));
        var events = new List<string>();
        do
        {
            events.Add((await socket.ReceiveTextAsync())!);
        }
        while (!events[^1].Contains(until) && !events[^1].StartsWith("""{"type":"error""", StringComparison.Ordinal));

        return events;
    }
}
