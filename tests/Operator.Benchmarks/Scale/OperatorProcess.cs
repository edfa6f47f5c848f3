using System.Diagnostics;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common.Certificates;
using Rein.Operator.Api;
using Rein.Operator.Certificates;
using Rein.Operator.Compiling;
using Rein.Operator.Hosting.Cluster;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Status;
using Rein.Operator.Telemetry;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>The operator's catalog, pod index, compiler and xDS server. It is handed what informers would hand it, and starts none.</summary>
internal sealed class OperatorProcess(Distributor distributor, ResourceSource resources, PodIndex pods, AckTable acks)
{
    public const string Role = "operator";

    private static readonly OperatorSettings Settings = new()
    {
        Namespace = "rein-system",
        ClusterDomain = "cluster.local",
        RegisterAgents = true,
        CertificateLifetime = "24h",
        Sidecar = new SidecarSettings { Image = "", PullPolicy = "", Mode = "" },
    };

    public static async Task RunAsync(Fleet fleet)
    {
        var authority = CertificateFactory.CreateAuthority("Benchmark", DateTimeOffset.UtcNow, TimeSpan.FromDays(1));
        var identity = new ServingIdentity(authority, Settings, TimeProvider.System);

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener => listener.ServeSidecars(identity)));
        builder.Services.AddXds(Catalog.Empty).AddSingleton(TimeProvider.System).AddSingleton<ISidecarAuthority, PodAuthority>();
        builder.Services.AddSingleton(services => new Informers(api: null!, TimeProvider.System, logger: null!));
        builder.Services.AddSingleton<ResourceSource>().AddSingleton<PodIndex>().AddSingleton<OperatorProcess>();
        builder.AddTelemetry(servesPrometheus: true);

        var app = builder.Build();
        app.MapGrpcService<AdsService>();
        var process = app.Services.GetRequiredService<OperatorProcess>();
        process.Load(fleet);
        await app.StartAsync();

        Child.Say(new OperatorAddress(new Uri(app.Urls.Single()), identity.AuthorityPem, Settings.ServiceHost));
        await Child.ServeAsync<JsonObject, long>(process.ApplyAsync);
    }

    private static Change<Resource> Read(JsonNode json, Catalog catalog)
    {
        var kind = ResourceKind.Named((string?)json["kind"])!;
        var before = catalog.Find(kind, ObjectMeta.Of(json).Key);
        var after = ResourceSource.Read(kind, json, before);
        return after.IsValid ? new Change<Resource>(after.Key, before, after) : throw new FormatException(Problem.Join(after.Errors));
    }

    private void Load(Fleet fleet)
    {
        Deliver([.. fleet.Agents.Select(agent => Fleet.Agent(agent))]);
        Deliver([.. fleet.Agents.Select(Fleet.Policy)]);
        Deliver([.. fleet.Agents.Select(Fleet.Credential)]);
        Deliver([Fleet.Guardrails()]);

        var secret = new Dictionary<string, byte[]> { ["api-key"] = Encoding.ASCII.GetBytes(new string('k', 160)) };
        var readings = distributor.Catalog.Credentials.All.ToDictionary(
            credential => credential.Key,
            credential => new SourceReading(credential, input => InputText.FromSecret(input, credential.Meta.Namespace, secret)));
        distributor.Update(catalog => catalog.WithReadings(readings), ChangeScope.Cluster);

        var running = fleet.Agents.SelectMany(agent => Fleet.PodUidsOf(agent).Select(uid => PodInfo.From(Fleet.Pod(agent, uid))));
        pods.OnChanges([.. running.Select(pod => new Change<PodInfo>(pod.Key, null, pod))]);
        distributor.MarkSynced();
    }

    private void Deliver(List<JsonNode> items)
    {
        var changes = items.ConvertAll(item => Read(item, distributor.Catalog));
        resources.OnResources(changes[0].After!.Kind, changes);
    }

    /// <summary>Gives the timestamp of the last ACK, once the census that status is written from agrees that it was the last.</summary>
    private async Task<long> ApplyAsync(JsonObject resource)
    {
        var scope = ChangeScope.Of(ResourceKind.Named((string?)resource["kind"])!, ObjectMeta.Of(resource).Key);
        var awaited = Fleet.PodsPerAgent * (scope.Agent is null ? pods.Agents.Count : 1);
        var lastAck = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        void OnReport(StreamReport report, string? peer)
        {
            if (!scope.Includes(AckTable.AgentOf(report)))
            {
                return;
            }

            if (report.Closed)
            {
                lastAck.TrySetException(new IOException($"The stream of {report.PodUid} ended before its ACK."));
            }
            else if (report.StateVersion.Length > 0 && Interlocked.Decrement(ref awaited) == 0)
            {
                lastAck.TrySetResult(Stopwatch.GetTimestamp());
            }
        }

        acks.Changed += OnReport;
        Deliver([resource]);
        var timestamp = await lastAck.Task;
        acks.Changed -= OnReport;

        var census = new Census(pods, acks);
        var standings = pods.Agents.Where(scope.Includes).SelectMany(agent => census.Of(distributor.Catalog, agent));
        return standings.All(pod => pod.Standing == Standing.Enforcing)
            ? timestamp
            : throw new InvalidOperationException("The ACKs that were counted are not those of this change.");
    }
}
