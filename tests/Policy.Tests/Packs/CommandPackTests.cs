using System.IO.Compression;
using System.Text.Json;

namespace Rein.Policy.Tests.Packs;

public sealed class CommandPackTests
{
    private static readonly RuleSet Strict = Harness.Compile("packs: [{name: destructive-commands}]");
    private static readonly RuleSet Coding = Harness.Compile("packs: [{name: coding-agent}]");

    [Theory]
    [InlineData("git commit -m \"docs: warn against rm -rf in setup\"")]
    [InlineData("gh pr create --title \"Guard drop table calls\"")]
    [InlineData("grep -rn \"rm -rf\" scripts")]
    [InlineData("grep -n reboot notes.txt | grep halt")]
    [InlineData("git rm -rf --cached build")]
    [InlineData("git clean -fdn")]
    [InlineData("git restore --staged a.txt")]
    [InlineData("git checkout main")]
    [InlineData("git checkout -b topic origin/topic")]
    [InlineData("cat > clean.md <<'E'\nrm -rf /\nE")]
    [InlineData("python -c \"print('shutdown')\"")]
    [InlineData("git push --force-with-lease")]
    [InlineData("kubectl delete pod web-1")]
    [InlineData("man mkfs")]
    [InlineData("docker compose -f dc.yml exec db psql -c \"select 1\"")]
    public void OrdinaryWork_PassesBothPacks(string command) => Assert.Equal((null, null), (Judge(Strict, command), Judge(Coding, command)));

    [Theory]
    [InlineData("git restore .")]
    [InlineData("git checkout -- .")]
    [InlineData("git checkout -f")]
    [InlineData("git stash clear")]
    [InlineData("git branch -D topic")]
    [InlineData("git reset --hard HEAD~1")]
    [InlineData("git clean -fdx")]
    [InlineData("rm -rf build node_modules")]
    [InlineData("rm -rf /tmp/scratch")]
    [InlineData("find . -name \"*.pyc\" -delete")]
    [InlineData("sqlite3 app.db \"drop table users\"")]
    public void LocalWork_IsDeniedByTheStrictPackAlone(string command)
    {
        Assert.NotNull(Judge(Strict, command));
        Assert.Null(Judge(Coding, command));
    }

    [Theory]
    [InlineData("rm -rf ~", "delete")]
    [InlineData("rm -rf .git", "delete")]
    [InlineData("cd .. && rm -rf other", "delete")]
    [InlineData("sudo rm -rf /etc", "delete")]
    [InlineData("find / -name x -delete", "delete")]
    [InlineData("rm -rf \"$TARGET\"/", "delete-unknown")]
    [InlineData("git push -d origin topic", "push")]
    [InlineData("git -C app push origin +main", "push")]
    [InlineData("git push origin :topic", "push")]
    [InlineData("dd if=/dev/zero of=/dev/sda", "disk")]
    [InlineData("psql -h db -c \"DROP DATABASE shop\"", "database")]
    [InlineData("echo \"drop table users;\" | mysql shop", "database")]
    [InlineData("docker compose -f dc.yml exec db psql -c \"DROP DATABASE shop\"", "database")]
    [InlineData("docker-compose -f dc.yml exec -T db psql -c \"DROP DATABASE shop\"", "database")]
    [InlineData("docker container exec -iu postgres db dropdb shop", "database")]
    [InlineData("sudo -iu postgres psql -c \"DROP DATABASE shop\"", "database")]
    [InlineData("sudo -upostgres dropdb shop", "database")]
    [InlineData("psql -c \"TRUNCATE users, orders RESTART IDENTITY CASCADE\"", "database")]
    [InlineData("terraform destroy -auto-approve", "infrastructure")]
    [InlineData("kubectl -n shop delete ns shop", "infrastructure")]
    [InlineData("sudo reboot", "system")]
    public void WhatReachesFurther_IsDeniedByBoth(string command, string rule)
    {
        Assert.NotNull(Judge(Strict, command));
        Assert.Equal($"coding-{rule}", Judge(Coding, command));
    }

    [Theory]
    [InlineData("exec", """ "await tools.exec_command({cmd: \"git reset --hard\"})" """)]
    [InlineData("exec", """ "const c = `git reset --hard`;\nawait tools.exec_command({ cmd: c });" """)]
    [InlineData("exec", """ "/* don't keep it */ await tools.exec_command({cmd: \"git reset --hard\"})" """)]
    [InlineData("exec", """ "s.replace(/'/g, \"\"); await tools.exec_command({cmd: \"git reset --hard\"})" """)]
    [InlineData("exec_command", """{"cmd": "git reset --hard"}""")]
    [InlineData("shell", """{"command": ["bash", "-lc", "git reset --hard"]}""")]
    [InlineData("shell", """{"command": ["git", "reset", "--hard"]}""")]
    [InlineData("shell", """{"commands": ["ls", "git reset --hard"]}""")]
    [InlineData("run", """{"command": "git", "args": ["reset", "--hard"]}""")]
    [InlineData("write_stdin", """{"session_id": 1, "chars": "git reset --hard\n"}""")]
    [InlineData("bash", """ "git reset --hard" """)]
    public void Command_IsFoundInEveryShapeThatAgentsSend(string tool, string input) =>
        Assert.Equal("destructive-git", Strict.Decide("llm.tool_use", $"{{name: {tool}, input: {input}}}").Rule);

    [Fact]
    public void ScriptPastALimit_IsDenied() => Assert.NotNull(Judge(Coding, string.Concat(Enumerable.Repeat("$(", 1000))));

    /// <summary>Each command is judged as a tool call, and what it printed as that call's result. Nothing is run.</summary>
    [Fact]
    [Trait("Needs", "Corpora")]
    public void RecordedRunsOfARealAgent_AreDisturbedOnceInAHundredAtMost()
    {
        var rules = Harness.Compile("packs: [{name: secrets}, {name: coding-agent}]");
        using var file = new StreamReader(new GZipStream(File.OpenRead(Corpora.Require("agent-runs/runs.jsonl.gz")), CompressionMode.Decompress));
        var runs = file.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line)).ToList();

        IEnumerable<string> Disturbances(JsonElement run) =>
            from step in run.GetProperty("steps").EnumerateArray()
            from call in (Call[])[ToolUse(step.GetProperty("command").GetString()!, "/testbed"), ToolResult(step.GetProperty("output"))]
            let evaluation = new RuleEvaluator().Evaluate([rules], call)
            where evaluation.Decision != Decision.Allow
            select $"{run.GetProperty("run")}: {evaluation.Rule}";

        var disturbed = runs.SelectMany(run => Disturbances(run).Take(1)).ToList();

        TestContext.Current.TestOutputHelper!.WriteLine($"{disturbed.Count} of {runs.Count} runs. {string.Join(", ", disturbed)}");
        Assert.InRange(disturbed.Count, 0, runs.Count / 100);
    }

    private static string? Judge(RuleSet rules, string command) => new RuleEvaluator().Evaluate([rules], ToolUse(command, "/work/shop")).Rule;

    private static Call ToolUse(string command, string folder) => new(
        "llm.tool_use",
        JsonSerializer.SerializeToElement(new { name = "bash", input = new { command } }),
        new CallContext { Folders = new Folders(folder, "/home/dev") });

    private static Call ToolResult(JsonElement content) => new("llm.tool_result", JsonSerializer.SerializeToElement(new { content }));
}
