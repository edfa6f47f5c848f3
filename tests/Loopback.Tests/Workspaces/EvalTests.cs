using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Rein.Cli.Workspaces.Cases;
using Rein.Loopback.Tests.Agents;

namespace Rein.Loopback.Tests.Workspaces;

/// <summary>rein eval and --record, with an agent on OpenAI's SDK and a model that does as its prompt says.</summary>
public sealed class EvalTests
{
    private static readonly string Manifests = Yaml.Policy("""
        connectors: [{name: local, url: 'http://127.0.0.1:8099/v1', protocol: OpenAI}]
        egress: {allow: [{connector: local}]}
        models: {prices: [{model: gpt-4o, input: '10', output: '100'}]}
        """);

    private static readonly string Prelude = $$"""
        tests='{{Repository.PathOf("tests")}}'
        agent=$tests/clients/scripted-agent.js
        node "$tests/clients/scripted-model.js" >/dev/null 2>&1 &
        await sh -c 'ss -Hltn | grep :8099'
        evaluate() { rein eval -f $manifests --agent a evals "$@"; }

        """;

    [Fact]
    public async Task EachScore_PassesAndFails_AndAMalformedCaseLeavesTheOthersToRun()
    {
        using var laptop = await Desk.CreateAsync(Manifests);
        Write(laptop, "a-good", "call ls\ncall ls\nOne file.", ["ls", "ls"], """{"relevance": ["It speaks of a file"], "size": "S"}""");
        Write(laptop, "b-calls", "call ls\ncall rm\nDone.", ["ls", "ls", "cat"]);
        Write(laptop, "c-words", new string('x', 500), calls: null, """{"relevance": ["It has an x", "It has a y"], "size": "S"}""");
        Write(laptop, "d-handoff", "call transfer_task {\"agent\": \"tester\"}\nDone.", ["transfer_task {\"agent\": \"writer\"}"]);
        await File.WriteAllTextAsync(laptop.PathOf("project/evals/e-broken.json"), """{"messages": 3}""");

        var outcome = await PlayAsync(laptop, """evaluate --sandbox --read "$tests" --judge-model local/gpt-4o -- node "$agent" {prompt}""");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Equal(
            """
            CASE RESULT TOOL F1 RELEVANCE SIZE HANDOFFS COST DENIALS
            a-good passed 1.00 1/1 S match $0.04 0
            b-calls failed 0.40 - - match $0.04 0
            c-words failed - 1/2 M, not S - $0.02 0
            d-handoff failed 1.00 - - differ $0.04 0
            e-broken error - - - - - -

            b-calls: tool calls: F1 is 0.40; missing: ls, cat; extra: rm
            c-words: size: expected S, got M
            c-words: relevance: It has a y
            d-handoff: handoffs: expected writer, got tester
            e-broken: e-broken.json: messages must be a list.
            1 passed, 3 failed, 1 could not be scored. Cost $0.14, and $0.06 for the judge.
            """,
            Regex.Replace(outcome.Output.Trim(), " +", " "));
        Assert.Contains("[5/5]", outcome.Error);

        var results = JsonNode.Parse(await File.ReadAllTextAsync(laptop.PathOf("project/evals/results/results.json")))!;
        var junit = XDocument.Load(laptop.PathOf("project/evals/results/junit.xml"));
        Assert.Equal((1, 0.4, "One file."),
            ((int)results["passed"]!, (double)results["cases"]![1]!["tool_call_f1"]!, (string?)results["cases"]![0]!["response"]));
        Assert.Equal((5, 3, 1), (junit.Descendants("testcase").Count(), junit.Descendants("failure").Count(), junit.Descendants("error").Count()));
        Assert.Equal(["ls", "rm"],
            CaseReader.Read(laptop.PathOf("project/evals/results/conversations/b-calls.json")).Calls!.Select(call => call.Name));
        (await PlayAsync(laptop, """evaluate --only 'b-*' --min-f1 0.4 --no-sandbox -- node "$agent" """)).Succeeded();
    }

    [Fact]
    public async Task Case_HasAFreshFolderItsSetUpAndTheGivenVariables_AndCannotReadTheCases()
    {
        const string Prompt = "$(touch x) 'a' \"b\" \u001b[2J {prompt}";
        using var laptop = await Desk.CreateAsync(Manifests);
        Write(laptop, "one", Prompt, calls: null, """{"working_dir": "shop", "setup": "git init -q . && git config a.b c && touch made"}""");
        await File.WriteAllTextAsync(
            Path.Combine(Directory.CreateDirectory(laptop.PathOf("project/evals/working_dirs/shop")).FullName, "given"), "x");

        var outcome = await PlayAsync(laptop, """
            echo 'ls; rm given; echo "$A $B $C" "$1"; ls "$(dirname "$0")/evals"; curl -s https://api.openai.com/ >/dev/null' >agent.sh
            A=1 C=3 evaluate -e A -e B=2 --output ../out -- sh agent.sh {prompt}
            ls evals/working_dirs/shop
            """);

        var result = JsonNode.Parse(await File.ReadAllTextAsync(laptop.PathOf("out/results.json")))!["cases"]![0]!;
        Assert.EndsWith("\ngiven", outcome.Succeeded());
        Assert.Equal(($"given\nmade\n1 2  {Prompt}", 1), ((string?)result["response"], (int)result["denials"]!));
        Assert.Contains("\uFFFD[2J", XDocument.Load(laptop.PathOf("out/junit.xml")).Root!.Value);
    }

    [Theory]
    [InlineData("""{"relevance": ["It says Hi"]}""", "--judge-model openai/gpt-4o -- cat", "gave no verdict: No Policy allows")]
    [InlineData("""{"relevance": ["It says Hi"]}""", "-- cat", "Add --judge-model")]
    [InlineData("""{"setup": "echo no such table >&2; exit 3"}""", "-- cat", "the set-up script exited with 3. no such table")]
    [InlineData("""{"working_dir": "../.."}""", "-- cat", "is not a folder under")]
    [InlineData("{}", "-- false", "the command exited with 1")]
    [InlineData("{}", "-- no-such-agent", "Cannot run 'no-such-agent'")]
    [InlineData("{}", "--timeout 1s -- sleep 999", "See --timeout")]
    [InlineData("{}", "-- yes", "printed more than")]
    public async Task CaseThatCannotBeRunOrJudged_IsAnError(string evals, string rest, string cause)
    {
        using var laptop = await Desk.CreateAsync(Manifests);
        Write(laptop, "one", "Hi", calls: null, evals);

        Assert.Matches($"one +error(.|\n)*{cause}", (await PlayAsync(laptop, $"evaluate {rest}")).Failed());
    }

    [Fact]
    public async Task JudgeThatIsDown_IsAnError_AndWithoutBubblewrapTheCasesStillRun()
    {
        using var laptop = await Desk.CreateAsync(Manifests);
        Write(laptop, "one", "Hi", calls: null, """{"relevance": ["It says Hi"]}""");

        const string Script = "mount --bind /bin/false /usr/bin/bwrap; rein eval -f ../policy.yaml --agent a evals --judge-model local/gpt-4o -- cat";
        var text = (await RunningProgram.RunAsync(laptop.Shell("unshare --map-root-user --mount sh -c \"$1\"", Script))).Failed();

        Assert.Matches("one +error(.|\n)*local sent no answer(.|\n)*The cases run without a sandbox", text);
    }

    [Fact]
    public async Task Record_WritesACaseThatPasses_WithNoSecretInIt()
    {
        var token = $"ghp_{string.Concat(Enumerable.Range(0, 12).Select(index => $"{(char)('A' + index)}{index % 10}{(char)('z' - index)}"))}";
        using var laptop = await Desk.CreateAsync(Manifests + Yaml.Key("house-secret", "hosts: [a.test], inject: {header: x}"));

        var outcome = await PlayAsync(laptop, $$"""
            printf '%s\n' 'call login {"note": "house-secret"}' 'call ls' 'It is {{token}}' >prompt
            run --record evals/login.json -- node "$agent" <prompt
            evaluate --read "$tests" -- node "$agent"
            run --record evals/none.json -- true || echo $?
            """);

        var recorded = CaseReader.Read(laptop.PathOf("project/evals/login.json"));
        Assert.Matches("login +passed +1.00(.|\n)*\n1$", outcome.Succeeded());
        Assert.Equal(["login", "ls"], recorded.Calls!.Select(call => call.Name));
        Assert.StartsWith("It is [REDACTED", recorded.Turns[^1].Content);
        Assert.DoesNotMatch($"house-secret|{token}", await File.ReadAllTextAsync(laptop.PathOf("project/evals/login.json")));
        Assert.Contains("Rein saw no prompt", outcome.Error);
    }

    private static Task<Outcome> PlayAsync(Laptop laptop, string script) => RunningProgram.RunAsync(Desk.Command(laptop, Prelude + script));

    /// <summary>Each call is a name, and perhaps its arguments after a space.</summary>
    private static void Write(Laptop laptop, string name, string prompt, string[]? calls, string evals = "{}")
    {
        static object Item(object message) => new { message = new { message } };
        var made = calls?.Select(call => call.Split(' ', 2))
            .Select(call => new { function = new { name = call[0], arguments = call.ElementAtOrDefault(1) } });
        object[] answer = made is null ? [] : [Item(new { role = "assistant", tool_calls = made })];
        var file = Path.Combine(Directory.CreateDirectory(laptop.PathOf("project/evals")).FullName, $"{name}.json");
        var messages = answer.Prepend(Item(new { role = "user", content = prompt }));
        File.WriteAllText(file, JsonSerializer.Serialize(new { messages, evals = JsonNode.Parse(evals) }));
    }
}
