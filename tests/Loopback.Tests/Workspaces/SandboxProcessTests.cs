using Rein.Loopback.Tests.Agents;

namespace Rein.Loopback.Tests.Workspaces;

/// <summary>Exit codes, signals and terminals, through the sandbox.</summary>
public sealed class SandboxProcessTests
{
    [Fact]
    public async Task ExitCodesStreamsAndOddNames_PassThrough()
    {
        var lines = await Desk.LinesAsync("""
            echo typed | inside 'cat; exit 42' || echo $?
            inside 'kill -KILL $$' || echo $?
            run --sandbox -- no-such-program || echo $?
            cp /usr/bin/printenv a=b
            env 'ODD-NAME=a b' rein run -f $manifests --agent a --sandbox -- ./a=b ODD-NAME
            """);

        Assert.Equal(["typed", "42", "137", "127", "a b"], lines);
    }

    [Theory]
    [InlineData("TERM", "caught\n7")]
    [InlineData("HUP", "caught\n7")]
    [InlineData("KILL", "137")]
    public async Task SignalToRein_ReachesTheProgram_AndNothingOfTheSandboxOutlivesIt(string signal, string expected)
    {
        var outcome = await Desk.PlayAsync($$"""
            rein run -f $manifests --agent a --sandbox -- sh -c 'trap "echo caught; exit 7" TERM HUP; setsid sleep 999 & touch started; wait' &
            await test -e started
            kill -{{signal}} $!
            wait $! || echo $?
            gone() { ! pgrep -fx 'sleep 999|.*--hold-sandbox-network'; }
            await gone
            rein clean >&2
            """);

        Assert.Equal(expected, outcome.Succeeded());
    }

    [Fact]
    public async Task InATerminal_TheProgramHasIt_GetsCtrlC_AndCannotTypeIntoItOrKillRein()
    {
        using var laptop = await Desk.CreateAsync();
        await File.WriteAllTextAsync(laptop.PathOf("project/script"), """
            perl -e 'my $key = "x"; print ioctl(STDIN, 0x5412, $key) ? "typed\n" : "not typed: $!\n"'
            kill -KILL 0
            trap 'echo interrupted; exit 9' INT
            echo "size $(stty size </dev/tty)"
            sleep 999
            """);

        // Only rein may be in the terminal's process group, as under a shell with job control.
        const string Script = "set -m; rein run -f ../policy.yaml --agent a --sandbox -- sh script; echo ended $?; read -r _";
        await using var terminal = await Terminal.OpenAsync(laptop, laptop.Shell("script -qec \"$1\" /dev/null", Script));
        await terminal.WaitForAsync("size 50 150");
        await terminal.PressAsync("C-c");
        await terminal.WaitForAsync("ended 9");

        Assert.Matches("not typed: Operation not permitted(.|\n)*interrupted", await terminal.ReadAsync());
    }
}
