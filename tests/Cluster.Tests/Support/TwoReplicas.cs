using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Rein.Common.Certificates;
using Rein.Common.Hosts;

namespace Rein.Cluster.Tests.Support;

/// <summary>The release as it is meant for production, with PostgreSQL over TLS and two replicas, under steady traffic.</summary>
public sealed class TwoReplicas : SteadyTraffic
{
    internal static readonly string[] Values =
        ["--set=operator.replicas=2", "--set=ledger.postgres.secretName=postgres", "--set=ledger.postgres.ca.secretName=postgres"];

    /// <summary>It waits while the file /data/down exists, so that a test decides how long an outage lasts.</summary>
    private const string Server = """
        export PATH="$(ls -d /usr/lib/postgresql/*/bin | tail -n 1):$PATH" PGDATA=/data/postgres
        while [ -e /data/down ]; do sleep 0.2; done
        if [ ! -d $PGDATA ]; then
          initdb --username rein --auth trust --encoding UTF8 --no-locale --no-sync
          echo 'hostssl all all all trust' >>$PGDATA/pg_hba.conf
        fi
        (umask 077 && echo "$CERTIFICATE" >$PGDATA/server.crt && echo "$KEY" >$PGDATA/server.key)
        exec postgres -h '*' -k /data -c ssl=on
        """;

    internal Space Database { get; private set; } = null!;

    public override async ValueTask InitializeAsync()
    {
        if (Installation.Provider is null)
        {
            return;
        }

        Database = await Space.CreateAsync();
        var (host, now) = ($"postgres.{Database.Name}.svc", DateTimeOffset.UtcNow);
        using var authority = CertificateFactory.CreateAuthority("Database", now, TimeSpan.FromDays(2));
        using var certificate = CertificateFactory.CreateServer(authority, [HostName.Parse(host)], now, TimeSpan.FromDays(1));
        await Database.StartAsync(Postgres(certificate));
        await Kubectl.ApplyAsync(Installation.Namespace, $$"""
            apiVersion: v1
            kind: Secret
            metadata: {name: postgres}
            stringData: {uri: "postgres://rein@{{host}}/postgres", ca.crt: {{Quote(authority.ExportCertificatePem())}} }
            """);
        await Installation.HelmAsync("helm", ["upgrade", "--force-conflicts", .. Values]);
        await Installation.SettleAsync(replicas: 2);
        await base.InitializeAsync();
    }

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        if (Database is not null)
        {
            await Installation.HelmAsync("helm", "upgrade", "--force-conflicts");
            await Installation.SettleAsync();
            await Database.DisposeAsync();
        }
    }

    private static string Quote(string text) => JsonValue.Create(text).ToJsonString();

    private static string Postgres(X509Certificate2 certificate)
    {
        var (image, folders) = Installation.Provider.Postgres;
        var volumes = folders.Select((path, index) => $"{{name: host-{index}, hostPath: {{path: {path}}}}}");
        var mounts = folders.Select((path, index) => $"{{name: host-{index}, mountPath: {path}, readOnly: true}}");
        return $$"""
            apiVersion: v1
            kind: Service
            metadata: {name: postgres}
            spec: {selector: {app: postgres}, ports: [{port: 5432}]}
            ---
            apiVersion: v1
            kind: Pod
            metadata: {name: postgres, labels: {app: postgres} }
            spec:
              securityContext: {runAsUser: 65534}
              volumes: [{name: data, emptyDir: {medium: Memory} }, {{string.Join(", ", volumes)}}]
              containers:
              - name: app
                image: {{image}}
                imagePullPolicy: IfNotPresent
                command: {{new JsonArray("sh", "-ec", Server).ToJsonString()}}
                env:
                - {name: CERTIFICATE, value: {{Quote(certificate.ExportCertificatePem())}} }
                - {name: KEY, value: {{Quote(CertificateFactory.ExportKeyPem(certificate))}} }
                volumeMounts: [{name: data, mountPath: /data}, {{string.Join(", ", mounts)}}]
                readinessProbe: {tcpSocket: {port: 5432}, periodSeconds: 1}
            """;
    }
}
