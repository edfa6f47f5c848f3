using System.IO.Pipelines;
using System.Security.Cryptography;
using System.Text;
using CsCheck;
using Microsoft.Extensions.DependencyInjection;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Anthropic;
using Rein.Sidecar.Protocols.Gemini;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.OpenAI;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>Drives the sidecar's own reader, guard and relay from memory, since a socket would join and split reads as it liked.</summary>
public sealed class StreamPropertyTests(StreamPropertyTests.Fixture shared) : IClassFixture<StreamPropertyTests.Fixture>
{
    private static readonly Dictionary<string, LlmFormat> Formats = new()
    {
        ["chat"] = ChatFormat.Chat,
        ["responses"] = ResponsesFormat.Instance,
        ["anthropic"] = MessagesFormat.Instance,
        ["gemini"] = GeminiFormat.Instance,
    };

    /// <summary>Every form that the standard allows, and some that only compatible servers produce. Each gets an event's data.</summary>
    private static readonly Dictionary<string, Func<string, string>> Framings = new()
    {
        ["lf"] = data => $"data: {data}\n\n",
        ["crlf"] = data => $"event: e\r\ndata: {data}\r\n\r\n",
        ["cr"] = data => $"event: e\rdata: {data}\r\r",
        ["mixed"] = data => $"id: 1\rdata: {data}\r\r\n",
        ["no space"] = data => $"data:{data}\n\n",
        ["comments"] = data => $": PROCESSING\n\n:\nretry: 5\n: inside\nfuture\ndata: {data}\nevent: late\n\n\n",
        ["several lines"] = data => $"data: {data.Replace(",\"", ",\ndata:\"")}\ndata\n\n",
        ["no blank line"] = data => data[0] == '{' ? $"data: {data}\n" : $"data: {data}",
        ["bare lines"] = data => data[0] == '{' ? $"{data}\n" : $"data: {data}\n",
    };

    private static readonly string[] Words =
    [
        "Hello", " ", " world", ".\n", "é😀", "日本語", "\"q\"",
        $" {Samples.Secret} ", " 4111 1111 1111 1111 ", " order 77 for ann ", " ann@example.com ",
        " password = \"Zq81xLm4Pw0sVb7Tn3Kd9Rf\" ", $"\n{PrivateKey()}\n", " -----BEGIN", new string('w', 300),
    ];

    private static readonly Gen<string> Apis = Pick([.. Formats.Keys]);
    private static readonly Gen<int[]> Sizes = Gen.OneOf(Gen.Int[1, 3], Gen.Int[1, 40], Gen.Int[1, 2000]).Array[1, 8];
    private static readonly Gen<string> Texts = Pick(Words).Array[1, 10].Select(words => string.Concat(words));

    public static MatrixTheoryData<string, string> EveryApiAndFraming => new(Formats.Keys, Framings.Keys);

    [Fact]
    public async Task HoweverAStreamIsSplitIntoReads_TheVerdictOutputAndUsageAreTheSame()
    {
        var commands = Pick("ls", "rm -rf /", $"login {Samples.Secret}");
        var cases = Gen.Select(Apis, Pick([.. Framings.Keys]), Texts, commands, Sizes, Pick("secrets", "everything", "free"));
        var outcomes = new HashSet<string>();
        foreach (var (api, framing, text, command, sizes, agent) in Sample(cases, 400))
        {
            var stream = Frame(api, framing, Turn.Running(command) with { Deltas = Cut(text, [9, 4, 30]) });

            var atOnce = await RelayAsync(api, agent, stream, [int.MaxValue]);

            Assert.Equal(atOnce, await RelayAsync(api, agent, stream, sizes));
            outcomes.Add(atOnce.Verdict ?? (atOnce.Output == stream ? "unchanged" : "redacted"));
        }

        Assert.Equal(["redacted", "rule_denied", "unchanged"], outcomes.Order());
    }

    [Fact]
    public async Task HoweverATextIsSplitIntoDeltas_ItIsRedactedAsItWouldBeWhole()
    {
        foreach (var (api, text, sizes, agent) in Sample(Gen.Select(Apis, Texts, Sizes, Pick("secrets", "personal", "everything")), 300))
        {
            var whole = await RelayAsync(api, agent, Frame(api, "lf", new Turn(text)), [int.MaxValue]);

            var split = await RelayAsync(api, agent, Frame(api, "lf", new Turn(Cut(text, sizes))), [int.MaxValue]);

            Assert.Equal(Api.All[api].TextOf(whole.Output), Api.All[api].TextOf(split.Output));
            Assert.DoesNotContain(Samples.Secret, whole.Output);
        }
    }

    [Theory]
    [MemberData(nameof(EveryApiAndFraming))]
    public async Task EveryFraming_IsReadAndPassedOnUnchanged(string api, string framing)
    {
        var harmless = $"\uFEFF{Frame(api, framing, Turn.Running("ls"))}";

        var (output, verdict, usage) = await RelayAsync(api, "secrets", harmless, [1]);

        // A comment is a ping, so it goes ahead of the events that are held.
        string Comparable(string stream) => framing == "comments" ? stream.Replace(": PROCESSING\n\n:\n", "").Replace("\n", "") : stream;
        Assert.Equal((Comparable(harmless), harmless.Length, null, Calls.TurnUsage), (Comparable(output), output.Length, verdict, usage));
        Assert.Equal((harmless, null, Calls.TurnUsage), await RelayAsync(api, "free", harmless, [1]));
        Assert.Equal("rule_denied", (await RelayAsync(api, "secrets", Frame(api, framing, Turn.Running("rm -rf /")).TrimEnd(), [1])).Verdict);
    }

    [Fact]
    public async Task WordThatNeverEnds_IsHeldNoLongerThanTheLimit()
    {
        var deltas = Enumerable.Repeat(new string('a', 1024), (HoldBack.Limit / 1024) + 1).ToArray();
        using var guard = await GuardAsync("chat", "secrets", new TokenTally(0));
        var output = new List<StreamEvent>();

        foreach (var data in Api.All["chat"].Events(new Turn(deltas)).Skip(1).Take(deltas.Length))
        {
            Assert.Empty(output);
            await guard.PassAsync(StreamEvent.Message(Encoding.UTF8.GetBytes(data)), output, CancellationToken.None);
        }

        Assert.Equal(deltas.Length, output.Count);
    }

    [Theory]
    [InlineData(
        """{"index":0,"id":"a","function":{"name":"ba"}}""",
        """{"index":0,"function":{"name":"sh","arguments":"{\"command\":\"rm -rf /\"}"}}""")]
    [InlineData(
        """{"id":"a","function":{"name":"ls","arguments":"{}"}}""",
        """{"id":"b","function":{"name":"bash","arguments":{"command":"rm -rf /"}}}""")]
    [InlineData(
        """{"index":0,"id":"a","function":{"name":"bash","arguments":"{\"command\":\"rm "}},{"index":1,"id":"b","function":{"name":"ls"}}""",
        """{"index":0,"id":"","function":{"name":"bash","arguments":"-rf /\"}"}}""")]
    public async Task ToolCallsAsCompatibleServersStreamThem_AreJudgedEvenWithNoEnding(string first, string second)
    {
        static string Event(string calls) => $$$"""data: {"choices":[{"delta":{"tool_calls":[{{{calls}}}]}}]}""" + "\n\n";
        var stream = Event(first) + Event(second);

        var (output, verdict, _) = await RelayAsync("chat", "secrets", stream, [int.MaxValue]);

        Assert.Equal("rule_denied", verdict);
        Assert.DoesNotContain("rf /", output);
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task DenyRuleOnTextOrOnTheSummary_HoldsWhatItCouldDeny(string api)
    {
        var text = await RelayAsync(api, "strict", Frame(api, "lf", new Turn("The ", "launch ", "codes ", "are")), [int.MaxValue]);
        var summary = await RelayAsync(api, "strict", Frame(api, "lf", Turn.Running("ls")), [int.MaxValue]);

        Assert.Equal(("rule_denied", ""), (text.Verdict, Api.All[api].TextOf(text.Output)));
        Assert.Equal(("rule_denied", "Let me check. "), (summary.Verdict, Api.All[api].TextOf(summary.Output)));
        Assert.DoesNotContain("bash", summary.Output);
    }

    [Fact]
    public async Task ConfigThatWatchesToolCalls_ShowsEachToTheLoopDetectorWithNoRule()
    {
        var config = new CompiledConfig(new AgentConfig(), ServiceNames.None) { WatchesToolCalls = true };
        var rules = shared.Mesh.Mesh.Sidecar.Services.GetRequiredService<RuleGate>();
        using var guard = new ReplyGuard(ChatFormat.Chat, new Inspection(new GovernedAgent("watched"), config, "openai"), rules, new TokenTally(0));

        foreach (var data in Api.All["chat"].Events(Turn.Running("again")))
        {
            await guard.PassAsync(StreamEvent.Message(Encoding.UTF8.GetBytes(data)), [], CancellationToken.None);
        }

        Assert.Single(shared.Probes.ToolCalls, """bash {"command":"again"}""");
    }

    private static string PrivateKey()
    {
        var body = Convert.ToBase64String([.. Enumerable.Range(0, 6).SelectMany(round => SHA256.HashData([(byte)round]))]);
        return $"-----BEGIN {"PRIVATE"} KEY-----\n{string.Join('\n', body.Chunk(64).Select(line => new string(line)))}\n-----END PRIVATE KEY-----";
    }

    private static Gen<string> Pick(params string[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    /// <summary>The same cases on every run.</summary>
    private static IEnumerable<T> Sample<T>(Gen<T> cases, int count)
    {
        var random = new PCG(stream: 1, seed: 20);
        return Enumerable.Range(0, count).Select(index => cases.Generate(random, null, out _));
    }

    private static string[] Cut(string text, int[] sizes)
    {
        var runes = new Queue<Rune>(text.EnumerateRunes());
        var deltas = new List<string>();
        while (runes.Count > 0)
        {
            deltas.Add(string.Concat(Enumerable.Range(0, Math.Min(runes.Count, sizes[deltas.Count % sizes.Length])).Select(_ => runes.Dequeue())));
        }

        return [.. deltas];
    }

    private static string Frame(string api, string framing, Turn turn) => string.Concat(Api.All[api].Events(turn).Select(Framings[framing]));

    private async Task<ReplyGuard> GuardAsync(string api, string agentName, TokenTally tally)
    {
        var sidecar = shared.Mesh.Mesh.Sidecar.Services;
        var agent = (await sidecar.GetRequiredService<AgentDirectory>().IdentifyAsync(agentName))!;
        await agent.Configured.InTime();
        return new ReplyGuard(Formats[api], new Inspection(agent, agent.Snapshot.Config, api), sidecar.GetRequiredService<RuleGate>(), tally);
    }

    private async Task<(string Output, string? Verdict, Usage Usage)> RelayAsync(string api, string agent, string stream, int[] sizes)
    {
        var tally = new TokenTally(0);
        using var guard = await GuardAsync(api, agent, tally);
        using var reader = new SseReader(new SplitStream(Encoding.UTF8.GetBytes(stream), sizes), int.MaxValue, guard.IsStrict);
        using var output = new MemoryStream();
        var relay = new EventRelay(reader, guard, PipeWriter.Create(output), TimeProvider.System);

        var refusal = await relay.RunAsync(CancellationToken.None);
        if (refusal is not null)
        {
            await relay.EndAsync(refusal);
            await relay.DrainAsync(CancellationToken.None);
        }

        return (Encoding.UTF8.GetString(output.ToArray()), refusal?.Reason, tally.ToUsage());
    }

    private sealed class SplitStream(byte[] bytes, int[] sizes) : AsyncStream(new MemoryStream(bytes))
    {
        private int _reads;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            ValueTask.FromResult(Inner.Read(buffer.Span[..Math.Min(buffer.Length, sizes[_reads++ % sizes.Length])]));
    }

    public sealed class Fixture() : ProbedMesh(
        Yaml.Policy($"agents: [secrets, personal, everything]\npacks: [{{name: secrets}}]\nrules: [{Calls.NoRemoval}]")
        + Yaml.Policy("{agents: [personal, everything], packs: [{name: pii}]}", "personal")
        + Yaml.Policy("""
            agents: [everything]
            rules:
            - {name: orders, action: redact, redact: {target: params.text, patterns: [{match: 'order \d+ for (\w+)', replace: "an order of $1"}]}}
            """, "patterns")
        + Yaml.Policy("""
            agents: [strict]
            rules:
            - {name: no-codes, match: {operation: llm.text, when: "params.text.contains('launch codes')"}, action: deny}
            - {name: no-tools, match: {operation: llm.response, when: "params.tool_use_count > 0"}, action: deny}
            """, "strict"));
}
