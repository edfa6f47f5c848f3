namespace Rein.Loopback.Tests.Workspaces;

public sealed class WorktreeTests
{
    [Fact]
    public async Task Branch_IsMadeFromHead_ItsWorktreeReused_AndASandboxCanCommitInIt()
    {
        var lines = await Desk.LinesAsync("""
            mkdir src; touch src/old; git add src; git commit --quiet --message second; cd src; manifests=../../policy.yaml
            run() { rein run -f $manifests --agent a "$@"; }
            run --worktree feat/one -- sh -c 'touch left; basename "$PWD"'
            inside '
              common=$(git rev-parse --git-common-dir)
              refused "touch $common/hooks/pre-commit" "git config core.fsmonitor x" "echo >>../.git" "echo >$(git rev-parse --git-dir)/commondir"
              refused "ls $common/../src" "ls ../../../ledger.db" "ls ../../*.json"
              git add left && git commit --quiet --message third' --worktree feat/one
            git log --format=%s feat/one | xargs
            git status --porcelain
            """);

        Assert.Equal(["src", "third second first"], lines);
    }

    [Fact]
    public async Task RunsOnOtherBranchesGoSideBySide_ASecondOnTheSameIsRefused_AndCleaningLosesNothing()
    {
        var outcome = await Desk.PlayAsync("""
            here=$PWD
            run --worktree a/b -- sh -c "$helpers; echo \$REIN_RUN_ID >$here/../first; await test -e $here/../end" &
            await test -s ../first
            cat ../first
            run --worktree a/b -- echo twice 2>&1 || :
            run --worktree a-b -- git commit --quiet --allow-empty --message kept
            run --worktree dirty -- touch new
            run --worktree loose -- sh -c 'git switch --quiet --detach && git commit --quiet --allow-empty --message loose'
            git config status.showUntrackedFiles no
            rein worktree list --output json |
              node -p 'JSON.parse(fs.readFileSync(0)).items.map((each) => `${each.branch}=${each.status}`).sort().join()'
            rein worktree clean | sort
            touch ../end; wait $!
            git log --max-count=1 --format=%s a-b
            git worktree list | wc -l
            """);

        var lines = outcome.Succeeded().Split('\n');
        Assert.Contains($"run {lines[0]} is using the branch 'a/b'", lines[1]);
        Assert.Equal(
            [
                "a-b=clean,a/b=active,dirty=uncommitted work,loose=commits on no branch",
                "kept a/b: active", "kept dirty: uncommitted work", "kept loose: commits on no branch", "removed the worktree of a-b",
                "kept", "4",
            ],
            lines[2..]);
    }

    [Fact]
    public async Task WorktreeOfTheUsers_IsReusedAndNeverRemoved_AndOneDeletedByHandIsMadeAgain()
    {
        var lines = await Desk.LinesAsync("""
            git worktree add --quiet ../mine
            basename "$(run --worktree mine -- pwd)"
            rm -r "$(run --worktree gone -- pwd)"
            run --worktree gone -- git branch --show-current
            rein worktree clean >&2
            ls -A ../mine
            """);

        Assert.Equal(["mine", "gone", ".git"], lines);
    }

    [Fact]
    public async Task SecondRunOnABranch_IsRefusedFromAnotherStateFolderToo()
    {
        var lines = await Desk.LinesAsync("""
            here=$PWD
            run --state ../one --worktree x -- sh -c "$helpers; echo \$REIN_RUN_ID >$here/../first; await test -e $here/../end" &
            await test -s ../first
            cat ../first
            run --state ../two --worktree x -- echo twice 2>&1 || :
            touch ../end; wait $!
            run --state ../two --worktree x -- git branch --show-current
            """);

        Assert.Contains($"run {lines[0]} is using the branch 'x'", lines[1]);
        Assert.Equal(["x"], lines[2..]);
    }

    [Theory]
    [InlineData("run --worktree $(printf %0300d 0)", "at most 240 bytes")]
    [InlineData("run --worktree 'a..b'", "not a valid branch name")]
    [InlineData("run --worktree=-f", "not a valid branch name")]
    [InlineData("run --worktree \"$(git branch --show-current)\"", "is checked out in")]
    [InlineData("cd ../home; run --worktree a", "is not in a Git repository")]
    [InlineData("cd ../home; git init --quiet; run --worktree a", "has no commit")]
    public async Task BadRequest_NamesItsCause(string command, string cause) =>
        Assert.Contains(cause, (await Desk.PlayAsync($"{command} -- true")).Failed());
}
