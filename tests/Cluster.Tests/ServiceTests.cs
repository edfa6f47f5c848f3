namespace Rein.Cluster.Tests;

/// <summary>Throwaway services in pods, with Debian's servers and their own clients.</summary>
public sealed class ServiceTests
{
    private const string Queries = """
        set -e
        psql "$REIN_POSTGRES_URL" -Atc 'select current_database()'
        redis-cli --no-auth-warning -u "$REIN_REDIS_URL" ping
        MYSQL_PWD=$REIN_MYSQL_PASSWORD mariadb -h "$REIN_MYSQL_HOST" -u "$REIN_MYSQL_USER" "$REIN_MYSQL_DB" -Ne 'select database()'
        if redis-cli -h "$(hostname -i | cut -d ' ' -f 1)" ping 2>/dev/null; then exit 1; fi
        echo "$REIN_POSTGRES_PASSWORD"
        """;

    [Fact]
    public async Task JobWithServices_UsesThemAndCompletes_WithNoPasswordInItsSpec()
    {
        await using var space = await Space.CreateAsync(Yaml.Secret("own", "my-own-password"));
        const string All = "reinmesh.dev/services: 'postgres, mysql, redis', reinmesh.dev/service-db: shop";
        const string Own = "reinmesh.dev/services: redis, reinmesh.dev/service-password: own/value, reinmesh.dev/sidecar: container";

        await space.ApplyAsync(Job("all", Queries, All) + Job("own", "redis-cli --no-auth-warning -a my-own-password ping", Own));
        await space.KubectlAsync("wait", "--for=condition=Complete", "job/all", "job/own", "--timeout=3m");

        var lines = (await space.KubectlAsync("logs", "job/all", "-c", "app")).Split('\n');
        Assert.Equal(["shop", "PONG", "shop"], lines[..3]);
        Assert.Matches("^[A-Za-z0-9]{32}$", lines[3]);
        Assert.DoesNotContain(lines[3], await space.KubectlAsync("get", "pods", "-o", "json"));
        Assert.Equal("PONG", await space.KubectlAsync("logs", "job/own", "-c", "app"));
        Assert.Equal("Pod", await space.GetAsync("secrets", "{.items[*].metadata.ownerReferences[*].kind}"));

        // With the init container out of the way, nothing that was added offends the restricted profile.
        await space.EnforcePodSecurityAsync("restricted");
        var restricted = Space.Pod("restricted", Space.RestrictedTemplate(annotations: $"{All}, reinmesh.dev/capture: proxy"));
        (await space.TryApplyAsync(restricted, "--dry-run=server")).Succeeded();
    }

    [Fact]
    public async Task Operator_MayCreateThosePasswords_AndNoOtherSecret()
    {
        await using var space = await Space.CreateAsync();
        Task<Outcome> CreateAsync(string name, params string[] flags) => Kubectl.TryAsync(
            ["create", "secret", "generic", name, "-n", space.Name, "--as=system:serviceaccount:rein-system:rein-operator", .. flags]);

        (await CreateAsync("rein-services-a")).Succeeded();

        // An older server has no admission policies.
        Assert.Equal(Installation.ServerMinor < 30, (await CreateAsync("other")).ExitCode == 0);
        Assert.Equal(Installation.ServerMinor < 30, (await CreateAsync("rein-services-b", "--type=example.com/other")).ExitCode == 0);
    }

    private static string Job(string name, string script, string annotations)
    {
        var template = Space.RestrictedTemplate(script, "restartPolicy: Never", annotations)
            .Replace(Installation.WorkloadImage, Installation.ServicesImage);
        return $"apiVersion: batch/v1\nkind: Job\nmetadata: {{name: {name}}}\nspec: {{backoffLimit: 0, template: {template}}}\n---\n";
    }
}
