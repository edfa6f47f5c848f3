namespace Rein.Loopback.Tests.Agents;

/// <summary>The coding agents on a terminal, from their first start to their end. tmux plays the terminal.</summary>
public sealed class InteractiveTests
{
    /// <summary>For each agent: text to wait for, and the keys that answer it.</summary>
    private static readonly Dictionary<string, (string Screen, string Keys)[]> FirstStart = new()
    {
        ["claude"] =
        [
            ("Choose the text style", "Enter"), ("❯ No (recommended)", "Up"), ("❯ Yes", "Enter"), ("Security notes", "Enter"),
            ("❯ No, exit", "Down"), ("❯ Yes, I trust", "Enter"), ("shift+tab", ""),
        ],
        ["codex"] =
        [
            ("3. Sign in another way", "3"), ("> 1. Use an OpenAI API key", "Enter"), ("│rein-placeholder", "Enter"),
            ("1. Trust and continue", "Enter"), ("Ask Codex to do anything", ""),
        ],
        ["gemini"] = [("Existing API key detected", "Enter"), ("│ rein-placeholder", "Enter"), ("Type your message", "")],
    };

    [Theory]
    [InlineData("claude", "claude --allowedTools Bash", "/exit")]
    [InlineData("codex", "codex --dangerously-bypass-approvals-and-sandbox", "/quit")]
    [InlineData("gemini", "gemini --skip-trust --yolo", "/quit")]
    [InlineData("claude", "claude --allowedTools Bash", "/exit", "--sandbox")]
    [InlineData("codex", "codex --dangerously-bypass-approvals-and-sandbox", "/quit", "--sandbox")]
    [InlineData("gemini", "gemini --skip-trust --yolo", "/quit", "--sandbox")]
    public async Task FromAFreshHome_TheAgentFinishesItsTask_AndReinSpeaksOnlyAfterIt(
        string agent, string command, string quit, params string[] flags)
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example(agent));
        laptop.Flags = flags;
        await using var terminal = await Terminal.OpenAsync(laptop, laptop.Command(agent, ["sh", "-c", command]));
        foreach (var (screen, keys) in FirstStart[agent])
        {
            await terminal.AnswerAsync(screen, keys);
        }

        await terminal.EnterAsync("Tidy up.", until: "All done.");
        Assert.DoesNotContain("rein:", await terminal.ReadAsync());
        await terminal.EnterAsync(quit, until: "rein: log: ");

        Assert.Matches($"rein:   denied .*{Laptop.Reason}", await terminal.ReadAsync());
        Assert.Contains(Laptop.Reason, File.ReadAllText(Directory.GetFiles(laptop.PathOf("home/.local/share/rein/logs")).Single()));
        Assert.Equal([".git", "harmless", "recovered"], laptop.Files);
        Assert.Contains("recover", laptop.Steps);
    }

    [Fact]
    public async Task CodexThatIsSignedIn_StartsNoBackgroundServer_WhichWouldOutliveTheProxy()
    {
        const string Script = "printenv OPENAI_API_KEY | codex login --with-api-key; codex";
        using var laptop = await Laptop.CreateAsync(Laptop.Example("codex"));
        await using var terminal = await Terminal.OpenAsync(laptop, laptop.Command("codex", ["sh", "-c", Script]));

        await terminal.AnswerAsync("1. Trust and continue", "Enter");
        await terminal.WaitForAsync("Ask Codex to do anything");

        Assert.False(Directory.Exists(laptop.PathOf("home/.codex/packages/app-server-daemon")));
    }
}
