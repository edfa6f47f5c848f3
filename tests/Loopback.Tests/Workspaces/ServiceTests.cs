using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Time.Testing;
using Rein.Cli.Workspaces.Scratch;
using Rein.Cli.Workspaces.Services;
using Rein.Common;
using Rein.Common.Files;
using Rein.Common.Services;

namespace Rein.Loopback.Tests.Workspaces;

/// <summary>The real servers, with their own clients.</summary>
public sealed class ServiceTests
{
    private const string Queries = """
        cat >queries <<'SH'
        set -e
        psql "$REIN_POSTGRES_URL" -Atc 'select current_user, current_database()'
        MYSQL_PWD=$REIN_MYSQL_PASSWORD mariadb -h "$REIN_MYSQL_HOST" -P "$REIN_MYSQL_PORT" -u "$REIN_MYSQL_USER" \
          "$REIN_MYSQL_DB" -Ne 'select database()'
        redis-cli --no-auth-warning -u "$REIN_REDIS_URL" ping
        redis-cli -p "$REIN_REDIS_PORT" ping | grep -o NOAUTH
        if psql -wh 127.0.0.1 -p "$REIN_POSTGRES_PORT" -U rein -c '' "$REIN_POSTGRES_DB"; then echo open; fi
        if mariadb -h 127.0.0.1 -P "$REIN_MYSQL_PORT" -u root -e 'select 1'; then echo open; fi
        printf '%s\n' "$REIN_POSTGRES_PASSWORD" "$REIN_MYSQL_PASSWORD" "$REIN_REDIS_PASSWORD"
        SH
        databases='--service postgres --service mysql --service redis'
        mkdir ../tmp
        export TMPDIR=$PWD/../tmp
        servers() { pgrep -x 'postgres|mariadbd|mysqld|redis-server|ollama' -r D,R,S; }
        gone() { ! servers; }

        """;

    public ServiceTests() => Array.ForEach(["psql", "mariadbd", "redis-server", "ollama"], program => Tools.Need(program));

    [Fact]
    public async Task AllFour_AnswerOnLoopbackAlone_WithPasswordsOfTheirOwn_AndLeaveNothing()
    {
        var lines = await Desk.LinesAsync(Queries + """
            run $databases --service ollama -- sh -c '
              sh queries
              curl -s "$REIN_OLLAMA_URL/api/tags"; echo
              ss -Hltn | grep -vE " 127.0.0.1:|:443 "
              echo "$REIN_REDIS_PASSWORD" | grep -lsFf - /proc/[0-9]*/cmdline || :'
            refused servers 'ls ../tmp/rein-*'
            """);

        Assert.Equal(["rein|rein", "rein", "PONG", "NOAUTH"], lines[..4]);
        Assert.All(lines[4..7], password => Assert.Matches("^[A-Za-z0-9]{32}$", password));
        Assert.Distinct(lines[4..7]);
        Assert.Equal(["""{"models":[]}"""], lines[7..]);
    }

    [Fact]
    public async Task InASandbox_TheyAreInsideIt_WithAGivenNameAndAPasswordFromASource()
    {
        var lines = await Desk.LinesAsync(Queries + """
            cat >../password <<'TEXT'
            a'b"c\d$(e)@/:#%41
            TEXT
            inside '
              sh queries
              refused "psql $REIN_POSTGRES_URL -c \"copy (select 1) to program \\\$\\\$cat $PWD/../password\\\$\\\$\""
              touch started; await test -e looked' $databases --service-db my-shop --service-password '{command: [cat, ../password]}' &
            await test -e started
            ss -Hltn | grep -E ':(5432|3306|6379) ' || :
            touch looked
            wait $!
            refused servers
            """);

        Assert.Equal(["rein|my-shop", "my-shop", "PONG", "NOAUTH", .. Enumerable.Repeat("""a'b"c\d$(e)@/:#%41""", 3)], lines);
    }

    [Fact]
    public async Task AfterACrash_ServersStopByThemselves_AndCleanRemovesTheRest_ButNotALiveRun()
    {
        var lines = await Desk.LinesAsync(Queries + """
            start() { rein run -f $manifests --agent a --service redis -- sh -c "$helpers; touch $1; await test -e end; $2" & await test -e $1; }
            start first :
            kill -KILL $!
            await gone

            # This time its watchers die first.
            start second :
            kill -STOP $!; pkill -KILL -f '^/bin/sh -c exec >log'; kill -KILL $!
            start live 'redis-cli --no-auth-warning -u $REIN_REDIS_URL ping'
            rein clean | sed 's/^run [0-9a-f]*: //; s/[0-9][0-9]*/N/' | sort
            touch end
            wait $!
            refused servers 'ls ../tmp/rein-*'
            rein clean
            """);

        Assert.Equal(["removed its folder", "removed its folder, and ended N of its processes", "PONG", "Nothing to clean."], lines);
    }

    [Fact]
    public async Task ServerThatDies_IsAnErrorWithItsLog_UnlessTheCommandDoesNotWait()
    {
        var outcome = await Desk.PlayAsync("""
            printf '#!/bin/sh\necho "cannot use $SERVICE_PASSWORD"; exit 1\n' >../bin/redis-server; chmod +x ../bin/redis-server
            run --service redis -- echo waited || echo $?
            run --service redis --no-wait -- echo hurried
            """);

        Assert.Equal("1\nhurried", outcome.Succeeded());
        Assert.Matches(@"redis: cannot use \(password\)\n(.*\n)*rein: The service redis stopped before it was ready", outcome.Error);
    }

    [Fact]
    public async Task ServerThatNeverAnswers_IsAnErrorAfterThirtySeconds()
    {
        using var state = new TemporaryDirectory();
        using var scratch = new ScratchFolder(state.Path, "run");
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        var time = new FakeTimeProvider();

        // Its probe connects to the squatter, and waits there.
        var port = ((IPEndPoint)squatter.LocalEndpoint).Port;
        await using var service = new LocalService(ThrowawayService.Named("redis")!, port);
        await service.StartAsync(scratch, new ServiceSettings(), sandbox: null, network: []);
        var waiting = service.WaitUntilReadyAsync(time, TestContext.Current.CancellationToken);
        time.Advance(TimeSpan.FromSeconds(31));

        Assert.Contains("did not answer within 30 s", (await Assert.ThrowsAsync<UserException>(() => waiting)).Message);
    }

    [Fact]
    public async Task OllamaModel_IsPulledBeforeTheCommand_ThroughTheSidecarInASandbox()
    {
        var outcome = await Desk.PlayAsync("inside 'echo ran' --service ollama --ollama-model tiny:1b");

        Assert.Matches(@"denied GET registry\.ollama\.ai:443/v2/library/tiny/manifests/1b(.|\n)*ollama: pulling tiny:1b", outcome.Failed());
        Assert.Empty(outcome.Output);
    }

    [Theory]
    [InlineData("PATH=$PWD/../bin:/usr/bin:/bin; run --service ollama", "ollama is not installed. Run: micromamba install -c conda-forge ollama")]
    [InlineData("run --service mongo", "'postgres'")]
    [InlineData("run --service redis --service-db shop", "add --service postgres")]
    [InlineData("run --service mysql --service-db 'a`b'", "is not a valid name")]
    [InlineData("run --service redis --service-password hunter2", "never the password")]
    [InlineData("run --service redis --service-password env:UNSET", "--service-password: UNSET is not set")]
    public async Task BadRequest_NamesItsCause_AndRunsNothing(string command, string cause)
    {
        var outcome = await Desk.PlayAsync($"{command} -- echo it-ran");

        Assert.Contains(cause, outcome.Failed());
        Assert.DoesNotMatch("it-ran|hunter2", outcome.Text);
    }
}
