using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Settings;
using Rein.Operator.Status;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Sets the ledger up for a cluster.</summary>
internal static class ClusterLedger
{
    public const string KeySecret = "rein-signing-key";

    private const string Directory = "/var/lib/rein";

    /// <summary>Of replicas that start together, one creates it. The others fail with a conflict, and find it when they retry.</summary>
    public static async Task<SigningKey> LoadOrCreateKeyAsync(KubeApi api, string ns, CancellationToken cancellationToken)
    {
        var secret = await api.FindAsync($"{SecretData.PathIn(ns)}/{KeySecret}", cancellationToken);
        if (secret is null)
        {
            var pem = SigningKey.NewPem();
            var fresh = new JsonObject
            {
                ["metadata"] = new JsonObject { ["name"] = KeySecret, ["labels"] = new JsonObject { ["app.kubernetes.io/part-of"] = "rein" } },
                ["stringData"] = new JsonObject { [SigningKey.FileName] = pem, [SigningKey.PublicFileName] = new SigningKey(pem).PublicPem },
            };
            secret = await api.CreateAsync(SecretData.PathIn(ns), fresh, cancellationToken);
        }

        return new SigningKey(Encoding.ASCII.GetString(SecretData.Of(secret)[SigningKey.FileName]));
    }

    public static void AddClusterLedger(this IServiceCollection services, LedgerSettings settings, SigningKey key)
    {
        var options = new LedgerOptions
        {
            Postgres = Environment.GetEnvironmentVariable("REIN_POSTGRES"),
            PostgresCaFile = settings.PostgresCaFile,
            Retention = Durations.Parse(settings.Retention),
            CheckpointInterval = Durations.Parse(settings.CheckpointInterval)!.Value,
            CheckpointWebhook = Uri.TryCreate(Environment.GetEnvironmentVariable("REIN_CHECKPOINT_URL")?.Trim(), UriKind.Absolute, out var url)
                ? url
                : null,
        };

        services.AddLedger(options, Directory);
        services.AddSingleton(key).AddSingleton<IAgentBlocker, LoopBlocker>().AddSingleton<ChangeAuthors>();
        services.AddSingleton<ILeaderDuty, ClusterChanges>();
        services.AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<LedgerUpkeep>());
        services.AddSingleton<SpendBoard>().AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<SpendBoard>());
    }

    private sealed class LoopBlocker(KubeApi api, EventRecorder events) : IAgentBlocker
    {
        public async Task BlockForLoopAsync(Resource<AgentSpec> agent, string reason, CancellationToken cancellationToken)
        {
            await new AgentSwitch(api).SetAsync(agent.Key, blocked: true, reason, user: "rein", cancellationToken);
            await events.RecordAsync(agent, new Notice("LoopDetected", reason, IsWarning: true), cancellationToken);
        }
    }
}
