namespace Rein.Loopback.Tests.Workspaces;

/// <summary>What a sandboxed program can read and write, tried from inside.</summary>
public sealed class SandboxFileTests
{
    [Fact]
    public async Task Program_WritesOnlyItsProject_ItsOwnHomeAndTemp_AndWhatFlagsAdd()
    {
        var lines = await Desk.LinesAsync("""
            mkdir ../read ../write ../other
            echo shown >../read/file
            echo private >~/diary
            inside '
              touch here ../write/there ~/in-home /tmp/in-temp /var/tmp/too && cat ../read/file
              refused "test -w /etc" "test -w /usr" "test -w /" "touch ../read/x" "ls ../other" "cat ~/diary" "ls /run" "ls ~/.local/share/rein"
              refused "umount ../read" "unshare -rm umount ../read" "unshare -rm mount -o remount,rw ../read"' --read ../read --write ../write
            refused 'ls ~/in-home' 'ls /tmp/in-temp' 'ls ~/.local/share/rein/scratch/*'
            ls here ../write/there
            """);

        Assert.Equal(["shown", "../write/there", "here"], lines);
    }

    [Fact]
    public async Task LinksAndScriptsThatOneRunWrites_ShowTheNextAnInterpreter_AndNothingElse()
    {
        var lines = await Desk.LinesAsync("""
            mkdir -p ~/tool/bin ~/tool/lib ~/pyenv/bin ~/pyenv/lib ../elsewhere bin
            echo private | tee ~/diary ~/notes ~/script.sh ~/tool/lib/key ../elsewhere/file >/dev/null
            cp /bin/true ~/tool/bin/tool; cp /bin/echo ~/pyenv/bin/python3.13; chmod +x ~/notes
            inside '
              printf "#!$HOME/diary\n" >bin/codex; chmod +x bin/codex
              ln -s ~/notes bin/gemini; ln -s ~/tool/bin/tool bin/claude; ln -s ../elsewhere linked
              ln -s ~/script.sh task.sh; ln -s ~/pyenv/bin/python3.13 bin/python'
            PATH=$PWD/bin:$PWD/linked:$PATH
            inside 'refused "cat ~/diary" "cat ~/notes" "cat ~/tool/lib/key" "cat ../elsewhere/file"'
            run --sandbox -- sh task.sh 2>&1 | grep private || :
            run --sandbox -- python started
            """);

        Assert.Equal(["started"], lines);
    }

    [Fact]
    public async Task KeysAndState_InTheProjectItself_CannotBeRead_NorCanReinsMemoryOrEnvironment()
    {
        var manifests = Desk.Manifests
            + Yaml.Credential("{agents: [a], hosts: [a.test], inject: {header: x}, source: {file: project/keys/file}}", "file")
            + Yaml.Credential("{agents: [b], hosts: [b.test], inject: {header: x}, source: {envFile: {path: project/.env, key: B}}}", "env")
            + Yaml.Credential("{agents: [a], hosts: [c.test], inject: {header: x}, source: {command: [project/fetch, project/vault]}}", "command")
            + Yaml.Credential("{agents: [a], hosts: [d.test], inject: {header: x}, source: {file: project/absent}}", "absent");

        var lines = await Desk.LinesAsync(
            """
            mkdir keys
            echo real-key-1 >keys/file; echo B=real-key-2 >.env; echo real-key-3 >vault; echo real-key-4 >cloud.json
            printf '#!/bin/sh\ncat "$1"\n' >fetch; chmod +x fetch
            export GOOGLE_APPLICATION_CREDENTIALS=$PWD/cloud.json
            inside '
              grep -rs "real-ke[y]" . ~ /tmp/rein-run-* /proc/[0-9]*/environ
              grep -rsl "PRIVATE KE[Y]" . "$(dirname "$SSL_CERT_FILE")/.."
              refused "mv keys moved" "ln keys/file linked" "ln -sf /etc/passwd absent" "echo >>fetch" "touch state/x"
              ls -A state
              cat /proc/[0-9]*/comm | sort -u | grep -vE "^(cat|sort|grep)$"' --state state
            ls -A | xargs
            """,
            manifests);

        Assert.Equal(["bwrap", "sh", ".env .git cloud.json fetch keys state vault"], lines);
    }

    [Theory]
    [InlineData("conf/rein/policy.yaml")]
    [InlineData("conf/rein")]
    public async Task Manifests_InTheProject_CannotBeChangedMovedOrReplaced(string path)
    {
        var lines = await Desk.LinesAsync($$"""
            mkdir -p conf/rein
            cp ../policy.yaml conf/rein/
            manifests={{path}}
            inside '
              refused "echo >>conf/rein/policy.yaml" "rm conf/rein/policy.yaml" "mv conf/rein conf/old" "mv conf old"
              refused "touch new && mv new conf/rein/policy.yaml" "test -d {{path}} && touch conf/rein/more.yaml"
              touch conf/other && echo works'
            cmp ../policy.yaml conf/rein/policy.yaml
            """);

        Assert.Equal(["works"], lines);
    }

    [Fact]
    public async Task FilesThatAreReplacedFromOutside_AreCoveredAgain_AndAManifestBesideTheProgramIsNotReadAgain()
    {
        var lines = await Desk.LinesAsync(
            """
            echo real-key-1 >key
            cp ../policy.yaml .
            manifests=policy.yaml
            inside '
              touch started
              await test -e replaced
              covered() { ! grep -qs real key && ! test -w .git/config && ! test -w policy.yaml; }
              await covered
              curl -s https://api.anthropic.com/v1/models' &
            await test -e started
            echo real-key-2 >new; mv new key
            sed -i 's/connector: openai}/connector: anthropic}/' policy.yaml
            git config some.thing else
            touch replaced
            wait $!
            """,
            Yaml.Allow("{connector: openai}") + Yaml.Credential("{agents: [a], hosts: [a.test], inject: {header: x}, source: {file: key}}"));

        Assert.Contains("No Policy allows", string.Concat(lines));
    }

    [Theory]
    [InlineData("cd ~; manifests=../policy.yaml", "", "Run it in a project's own folder")]
    [InlineData("cp ../policy.yaml .; manifests=.", "", "holds the manifests that govern it")]
    [InlineData("ln -s ../policy.yaml link.yaml; manifests=link.yaml", "", "could point the link")]
    [InlineData(":", "--read ~/.local/share/rein", "Rein keeps its secrets there")]
    [InlineData(":", "--write ../nowhere", "there is no such file or folder")]
    [InlineData("echo 0 >/proc/sys/user/max_user_namespaces", "", "may not make a user namespace")]
    [InlineData("mount --bind /bin/false /usr/bin/bwrap", "", "bubblewrap failed")]
    [InlineData("mount --bind /etc/passwd /usr/bin/bwrap", "", "bwrap is not installed. Run: sudo apt-get install bubblewrap")]
    public async Task SandboxThatCannotBeMade_NamesTheCause_AndRunsNothing(string spoil, string flags, string cause)
    {
        using var laptop = await Desk.CreateAsync();

        // What it spoils is in namespaces of its own.
        var script = $"manifests=../policy.yaml; {spoil}; rein run -f $manifests --agent a --sandbox {flags} -- echo it-ran";
        var text = (await RunningProgram.RunAsync(laptop.Shell("unshare --map-root-user --mount sh -c \"$1\"", script))).Failed();

        Assert.Contains(cause, text);
        Assert.DoesNotContain("it-ran", text);
    }
}
