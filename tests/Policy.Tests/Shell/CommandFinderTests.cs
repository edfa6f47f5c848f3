using Rein.Policy.Shell;
using Rein.Policy.Shell.Syntax;

namespace Rein.Policy.Tests.Shell;

public sealed class CommandFinderTests
{
    [Theory]
    [InlineData("a; b && c || d | e & f\ng", "a|b|c|d|e|f|g")]
    [InlineData("echo 'a; b' \"c | d\" e\\;f # g; h", "echo a; b c | d e;f")]
    [InlineData("r\\m -r'f' $'\\x2fx'", "rm -rf /x")]
    [InlineData("if a; then b; elif c; then d; else e; fi; while f; do g; done", "a|b|c|d|e|f|g")]
    [InlineData("case $x in a|b) c;; *) d;; esac", "c|d")]
    [InlineData("(a; { b; }) > out", "a|b")]
    [InlineData("A=1 /usr/bin/b c", "b c")]
    [InlineData("X=rm; $X -rf a", "rm -rf a")]
    [InlineData("cat <<'END'\nrm -rf /\n$(reboot)\nEND\nls", "cat|ls")]
    public void Script_IsReadAsAShellReadsIt(string script, string expected) =>
        Assert.Equal(expected, string.Join('|', Find(script).Select(Show)));

    [Theory]
    [InlineData("echo $(target x)")]
    [InlineData("echo \"`target x`\"")]
    [InlineData("diff <(target x) y")]
    [InlineData("cat <<END\n$(target x)\nEND")]
    [InlineData("echo ${a:-$(target x)}")]
    [InlineData("sudo -u root -- target x")]
    [InlineData("env -i A=1 target x")]
    [InlineData("timeout -s KILL 5 target x")]
    [InlineData("nohup nice -n 5 target x &")]
    [InlineData("time command target x")]
    [InlineData("xargs -n1 -P4 target x")]
    [InlineData("sh -c 'target x'")]
    [InlineData("bash -euo pipefail -c \"sudo sh -c 'target x'\"")]
    [InlineData("eval target x")]
    [InlineData("bash <<END\ntarget x\nEND")]
    [InlineData("echo 'target x' | sh")]
    [InlineData("bash <<< 'target x'")]
    [InlineData("find . -exec target x \\;")]
    [InlineData("f() { target x; }; f")]
    [InlineData("ssh host 'target x'")]
    [InlineData("for i in 1 2; do target x; done")]
    public void CommandInsideAnother_IsFound(string script) =>
        Assert.Contains(Find(script), command => command is { Name: "target", Args: ["x", ..] });

    [Theory]
    [InlineData("rm -rf build", "Inside")]
    [InlineData("rm -rf ./*.o", "Inside")]
    [InlineData("rm -rf /work/shop/build", "Inside")]
    [InlineData("cd src && rm -rf ../build", "Inside")]
    [InlineData("(cd /etc); rm -rf build", "Inside")]
    [InlineData("rm -rf /tmp/x", "Temp")]
    [InlineData("d=$(mktemp -d); rm -rf \"$d\"", "Temp")]
    [InlineData("rm -rf /work/shop", "Workdir")]
    [InlineData("rm -rf .git", "Git")]
    [InlineData("rm -rf ~", "Home")]
    [InlineData("rm -rf \"$HOME\"/", "Home")]
    [InlineData("rm -rf ../other", "Outside")]
    [InlineData("cd /etc && rm -rf ssh", "Outside")]
    [InlineData("rm -rf /tmp/../etc", "Outside")]
    [InlineData("rm -rf /work/shop-old", "Outside")]
    [InlineData("rm -rf $SOMEWHERE", "Unknown")]
    public void DeletedPath_IsPlaced(string script, string place) =>
        Assert.Equal(place, Find(script).SelectMany(command => command.Deletes).Single().Place.ToString());

    [Theory]
    [InlineData("$(", 10_000, "deep")]
    [InlineData("( ", 10_000, "deep")]
    [InlineData("a;", 30_000, "commands")]
    [InlineData("a", 1_100_000, "long")]
    public void ScriptPastALimit_IsRefusedByName(string piece, int times, string word) =>
        Assert.Contains(word, Assert.Throws<ShellLimitException>(() => Find(string.Concat(Enumerable.Repeat(piece, times)))).Message);

    internal static List<ShellCommand> Find(string script)
    {
        var finder = new CommandFinder(new Folders("/work/shop", "/home/dev"));
        finder.AddScript(script, directory: null);
        return finder.Commands;
    }

    private static string Show(ShellCommand command) => string.Join(' ', command.Args.Prepend(command.Name));
}
