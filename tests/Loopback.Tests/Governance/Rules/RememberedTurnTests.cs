using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Rein.Policy;
using Rein.Sidecar.Core.Records;

namespace Rein.Loopback.Tests.Governance.Rules;

/// <summary>
/// Sends the same seeded turns through a sidecar that remembers conversations and one that cannot, and compares all that can be seen from
/// outside. The memory is small, so that texts are also pushed out of it.
/// </summary>
public sealed class RememberedTurnTests
{
    private const int Steps = 80;
    private const int TextLength = 1000;

    /// <summary>The memory finds a text by other parts of it, so a change here is a collision.</summary>
    private const int Unsampled = 20;

    private static readonly string[] Keys = ["house-key-one-1234", "house-key-two-1234"];
    private static readonly string[] Words = ["forbidden", "noted", "night", "often", "stranger", "risky", "held", "alpha", "beta", .. Keys];

    private static readonly string[] Rules =
    [
        Rule("llm.tool_result", "params.content.contains('forbidden')", "deny"),
        Rule("llm.text", "params.role == 'user' && params.text.contains('forbidden')", "deny"),
        Rule("llm.tool_result", "params.tool_name == 'payroll' || params.tool_use_id == 'call_3'", "log"),
        Rule("llm.text", "params.text.contains('noted')", "log"),
        Rule("llm.tool_result", "params.content.contains('night') && now.getHours() % 2 == 0", "deny"),
        Rule("llm.text", "params.text.contains('night') && context['timestamp'].getHours() % 2 == 0", "log"),
        Rule("llm.tool_result", "params.content.contains('often') && rateCount('k', '24h') % 3 == 0", "log"),
        Rule("llm.text", "params.text.contains('stranger')", "mark, mark: untrusted"),
        Rule("llm.tool_result", "params.content.contains('risky') && 'untrusted' in context.marks", "deny"),
        Rule("llm.tool_result", "params.content.contains('held')", "require_approval"),
        Rule("llm.tool_result", "params.content.contains('alpha') && context.agent_id == 'b'", "deny"),
        Rule("llm.text", "params.text.contains('beta')", "redact, redact: {target: params.text, patterns: [{match: beta, replace: hidden}]}"),
    ];

    [Fact]
    public Task EveryTurn_GetsTheVerdictBytesAndRecord_ThatItWouldWithNoMemory() => Fuzz.RunAsync(5, _ => [], async (_, random) =>
    {
        var (clock, manifests) = (new Clock(), Manifests(random));
        await using var remembering = await StartAsync(manifests, clock, capacity: 48 * 1024);
        await using var plain = await StartAsync(manifests, clock, capacity: 0);
        var history = Enumerable.Range(0, 10).Select(_ => new Message("read", Text(random, word: ""))).ToList();
        var (agent, run) = ("a", 0);
        for (var step = 0; step < Steps; step++)
        {
            var index = random.Next(history.Count);
            switch (random.Next(14))
            {
                case 0 or 1 or 2:
                    history.Add(new Message(random.GetItems(["read", "user", "assistant"], 1)[0], Text(random, random.Next(3) == 0 ? Word(random) : "")));
                    break;
                case 3 or 4:
                    history[index] = history[index].Saying(Word(random));
                    break;
                case 5 or 6:
                    history = history.ConvertAll(message => message.Saying(""));
                    break;
                case 7:
                    history[index] = history[index] with { From = random.GetItems(["read", "payroll", "user", "assistant"], 1)[0] };
                    break;
                case 8:
                    history.Insert(random.Next(history.Count), history[index]);
                    break;
                case 9:
                    agent = agent == "a" ? "b" : "a";
                    break;
                case 10:
                    clock.Hours++;
                    break;
                case 11:
                    run++;
                    break;
                case 12:
                    manifests = Manifests(random);
                    await Task.WhenAll(ApplyAsync(remembering, manifests), ApplyAsync(plain, manifests));
                    break;
            }

            var body = Request(history);
            Assert.Equal(await SendAsync(plain, body, agent, run), await SendAsync(remembering, body, agent, run));
        }
    });

    private static string Rule(string operation, string when, string action) => $"match: {{operation: {operation}, when: \"{when}\"}}, action: {action}";

    private static string Word(Random random) => Words[random.Next(Words.Length)];

    private static string Text(Random random, string word) =>
        new Message("", new string(random.GetItems<char>("abc xyz\n\"\\", TextLength)).Remove(0, 60).Insert(0, new string(' ', 60))).Saying(word).Text;

    private static string Manifests(Random random)
    {
        var rules = Rules.Where(_ => random.Next(3) == 0).Select((rule, index) => $"{{name: r{index}, {rule}}}");
        var (packs, mode) = (random.Next(4) > 0 ? "{name: secrets}" : "", random.Next(5) > 0 ? "Enforce" : "Audit");
        return Yaml.Policy($"{{egress: {{allow: [{{connector: openai}}]}}, mode: {mode}, packs: [{packs}], rules: [{string.Join(", ", rules)}]}}")
            + Yaml.Key(Keys[random.Next(Keys.Length)], "hosts: [other.test], inject: {header: x}");
    }

    private static string Request(List<Message> history)
    {
        var messages = history.SelectMany<Message, object>((message, index) => message.From is "user" or "assistant"
            ? [new { role = message.From, content = message.Text }]
            :
            [
                new { role = "assistant", tool_calls = new[] { CallOf(message.From, index, note: history[(index + 1) % history.Count].Text[..200]) } },
                new { role = "tool", tool_call_id = $"call_{index}", content = message.Text },
            ]);
        return JsonSerializer.Serialize(new { model = "gpt-4o", messages });
    }

    private static object CallOf(string name, int index, string note) =>
        new { id = $"call_{index}", function = new { name, arguments = JsonSerializer.Serialize(new { note }) } };

    private static async Task<TestMesh> StartAsync(string manifests, Clock clock, int capacity)
    {
        var mesh = await TestMesh.StartAsync(manifests, options => options with
        {
            AdminPort = null,
            ConfigureSidecar = services => services.AddSingleton(new TextMemory(capacity)).AddSingleton<TimeProvider>(clock),
        });
        mesh.Upstream.Handler = async context =>
        {
            context.Response.Headers["x-received"] = Convert.ToHexString(await SHA256.HashDataAsync(context.Request.Body));
            await MockRoutes.HandleAsync(context);
        };

        // An agent is known, and can be waited for, once it has called.
        await SendAsync(mesh, "{}", "a", run: 0);
        await SendAsync(mesh, "{}", "b", run: 0);
        return mesh;
    }

    private static async Task ApplyAsync(TestMesh mesh, string manifests)
    {
        await mesh.ApplyAsync(manifests, agent: "a");
        await mesh.ApplyAsync(manifests, agent: "b");
    }

    private static async Task<string> SendAsync(TestMesh mesh, string body, string agent, int run)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/agents/{agent}/openai/v1/chat/completions")
        {
            Headers = { { "x-rein-run", $"run-{run}" }, { "traceparent", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01" } },
            Content = new StringContent(body, Encoding.UTF8, "application/json"),
        };
        using var response = await mesh.Direct.SendAsync(request);
        var reply = await response.Content.ReadAsStringAsync();
        TrafficRecord? record = null;
        await Eventually.Holds(() => Assert.True(mesh.Records.TryDequeue(out record)));
        response.Headers.TryGetValues("x-received", out var received);
        return $"{response.StatusCode} {reply} {received?.Single()} {JsonSerializer.Serialize(record! with { Time = default, LatencyMs = 0 })}";
    }

    /// <param name="From">A role, or the tool that it is the result of.</param>
    /// <param name="Text">Its content.</param>
    private sealed record Message(string From, string Text)
    {
        public Message Saying(string word) => this with { Text = Text.Remove(Unsampled, Unsampled).Insert(Unsampled, word.PadRight(Unsampled)) };
    }

    private sealed class Clock : TimeProvider
    {
        private readonly DateTimeOffset _start = DateTimeOffset.UtcNow;

        public int Hours { get; set; }

        public override DateTimeOffset GetUtcNow() => _start.AddHours(Hours);
    }
}
