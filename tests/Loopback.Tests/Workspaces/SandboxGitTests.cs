using System.Text.RegularExpressions;

namespace Rein.Loopback.Tests.Workspaces;

/// <summary>A sandboxed program commits, and plants nothing that Git would run outside.</summary>
public sealed class SandboxGitTests
{
    [Fact]
    public async Task Program_CommitsAsTheUser_ButCannotTouchHooksOrSettings()
    {
        var lines = await Desk.LinesAsync("""
            mkdir -p .husky/_ scripts
            echo : >scripts/check; ln -s ../../scripts/check .git/hooks/pre-push
            git config core.hooksPath .husky/_
            git config include.path ../shared.gitconfig
            git init --quiet libs/nested
            inside '
              refused "touch .git/hooks/pre-commit" "git config core.fsmonitor x" "mv .git/hooks .git/old" "mv .git old" "echo .. >.git/commondir"
              refused "touch .husky/pre-commit" "echo >>scripts/check" "echo >>shared.gitconfig" "touch libs/nested/.git/hooks/post-merge"
              git switch --quiet --create work && touch file && git add file && git commit --quiet --message second'
            git log --max-count=1 --format='%an %s %D'
            refused 'ls .git/commondir' 'ls shared.gitconfig'
            """);

        Assert.Equal(["Agent second HEAD -> work"], lines);
    }

    [Fact]
    public async Task RepositoriesThatTheProgramMakes_AreDisarmedAfterIt_AndOrdinaryOnesLeftAlone()
    {
        var outcome = await Desk.PlayAsync("""
            mkdir hooks; rm -r .git/hooks; ln -s ../hooks .git/hooks
            inside '
              plant() { printf "#!/bin/sh\necho ran >>$PWD/ran\n" >"$1"; chmod +x "$1"; touch -d 2001-01-01 "$1"; }
              git clone --quiet . plain
              git clone --quiet . hidden/armed
              plant evil; plant hidden/armed/.git/hooks/pre-commit
              git -C hidden/armed config core.fsmonitor "$PWD/evil"
              chmod 500 hidden/armed/.git/hooks; chmod 100 hidden
              mkdir mine; plant mine/pre-commit; ln -sfn ../mine .git/hooks'
            for repository in . hidden/armed; do git -C $repository commit --quiet --allow-empty --message outside; done
            refused 'ls ran'
            git -C hidden/armed remote
            """);

        Assert.Equal("origin", outcome.Succeeded());
        Assert.Equal(
            [".git/hooks", "hidden/armed/.git/config", "hidden/armed/.git/hooks/pre-commit"],
            Regex.Matches(outcome.Error, @"project/(\S+) was written in the sandbox").Select(match => match.Groups[1].Value).Order());
    }

    [Fact]
    public async Task HooksThatARepositoryKeepsInASubfolder_AreCoveredWhenTheSandboxStartsThere()
    {
        var lines = await Desk.LinesAsync("""
            mkdir -p frontend/.husky/_; git config core.hooksPath frontend/.husky/_
            echo : >frontend/check; ln -s ../../frontend/check .git/hooks/pre-push
            cd frontend; manifests=../../policy.yaml
            rein run -f $manifests --agent a --sandbox -- sh -c "$helpers"'
              refused "touch .husky/pre-commit" "echo >>check"; touch ordinary && echo done'
            """);

        Assert.Equal(["done"], lines);
    }

    [Fact]
    public async Task RepositoryThatIsPutTogetherOverTwoRuns_OrHasANameThatIsNotText_IsDisarmedToo()
    {
        var lines = await Desk.LinesAsync("""
            plant='plant() { printf "#!/bin/sh\necho ran >>$PWD/ran\n" >"$1"; chmod +x "$1"; }'
            inside "$plant"'
              mkdir -p later/hooks spare; plant later/hooks/pre-commit; plant spare/pre-commit
              odd=$(printf "\377"); git init --quiet $odd/inner; plant $odd/inner/.git/hooks/pre-commit'
            inside '
              git init --quiet whole; mv whole/.git/HEAD whole/.git/objects whole/.git/refs later; rm -r whole/.git; mv later whole/.git
              git init --quiet part; rm -r part/.git/hooks; mv spare part/.git/hooks'
            for repository in whole part */inner; do git -C $repository commit --quiet --allow-empty --message outside; done
            refused 'ls ran'; echo done
            """);

        Assert.Equal(["done"], lines);
    }

    [Fact]
    public async Task GitFileThatPointsAtAnotherRepository_DoesNotGetItShown()
    {
        var lines = await Desk.LinesAsync("""
            git worktree add --quiet ../theirs
            mkdir ../forged; cp ../theirs/.git ../forged/; cd ../forged
            inside 'refused "ls ../project/.git"; echo done'
            """);

        Assert.Equal(["done"], lines);
    }
}
