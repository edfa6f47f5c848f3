namespace Rein.Loopback.Tests.Agents;

/// <summary>A tmux server of one test's own, with one program in it.</summary>
internal sealed class Terminal(string socket) : IAsyncDisposable
{
    private const int PollMs = 200;

    public static async Task<Terminal> OpenAsync(Laptop laptop, string[] command)
    {
        var terminal = new Terminal(laptop.PathOf("tmux"));
        await terminal.TmuxAsync(["new-session", "-d", "-x", "150", "-y", "50", "sh", "-c", "\"$@\"; cat", "sh", .. command]);
        return terminal;
    }

    /// <summary>The screen and what has scrolled off it, with wrapped lines joined.</summary>
    public Task<string> ReadAsync() => TmuxAsync("capture-pane", "-p", "-J", "-S", "-");

    public Task WaitForAsync(string text) => Eventually.Holds(() => ShowsAsync(text), PollMs);

    /// <summary>Programs drop keys that come just after a question, so the key is pressed until the question has gone.</summary>
    public async Task AnswerAsync(string question, string key)
    {
        await WaitForAsync(question);
        await (key.Length == 0 ? Task.CompletedTask : PressUntilAsync(key, screen => !screen.Contains(question, StringComparison.Ordinal)));
    }

    public async Task EnterAsync(string text, string until)
    {
        await TmuxAsync("send-keys", "-l", text);
        await WaitForAsync(text);
        await PressUntilAsync("Enter", screen => screen.Contains(until, StringComparison.Ordinal));
    }

    public Task PressAsync(string key) => TmuxAsync("send-keys", key);

    public async ValueTask DisposeAsync() => await TmuxAsync("kill-server");

    private Task<string> ScreenAsync() => TmuxAsync("capture-pane", "-p", "-J");

    private async Task ShowsAsync(string text)
    {
        var screen = await ScreenAsync();
        Assert.True(screen.Contains(text, StringComparison.Ordinal), $"No '{text}' on this screen:\n{screen}");
    }

    private Task PressUntilAsync(string key, Func<string, bool> isDone)
    {
        const int PollsPerPress = 10;
        var polls = 0;
        return Eventually.Holds(
            async () =>
            {
                var screen = await ScreenAsync();
                if (!isDone(screen))
                {
                    await (polls++ % PollsPerPress == 1 ? TmuxAsync("send-keys", key) : Task.CompletedTask);
                    Assert.Fail($"{key} does nothing on this screen:\n{screen}");
                }
            },
            PollMs);
    }

    private async Task<string> TmuxAsync(params string[] arguments) =>
        (await RunningProgram.RunAsync([Tools.Need("tmux"), "-u", "-f", "/dev/null", "-S", socket, .. arguments])).Succeeded();
}
