using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;

namespace Rein.Operator.Admin.Access;

/// <summary>Reads Logins, and as the leader deletes those that have run out.</summary>
internal sealed partial class Logins(KubeApi api, Informers informers, TimeProvider time, ILogger<Logins> logger) : ILeaderDuty
{
    public const string Webhook = "logins.stamp.reinmesh.dev";

    private static readonly TimeSpan SweepInterval = TimeSpan.FromMinutes(1);

    /// <summary>Asks the API server itself, since the client has only just created the Login.</summary>
    public async Task<Caller?> FindAsync(LoginToken token, CancellationToken cancellationToken)
    {
        var login = await api.FindAsync(Login.Kind.PathOf(token.Login), cancellationToken);
        if (login is null || HasRunOut(CreationOf(login)) || !await WasStampedAsync(CreationOf(login), cancellationToken))
        {
            return null;
        }

        return login["spec"]?["user"].Deserialize<Caller>(ResourceJson.Options);
    }

    public Task RunAsync(CancellationToken term)
    {
        var seen = informers.Create<Seen>(
            new WatchTarget(Login.Kind.PathIn()), (json, _) => new Seen(ObjectMeta.Of(json).Key, CreationOf(json)), _ => { });
        return Task.WhenAll(seen.RunAsync(term), SweepAsync(seen, term));
    }

    private static DateTimeOffset CreationOf(JsonNode json) => (DateTimeOffset)json["metadata"]!["creationTimestamp"]!;

    private bool HasRunOut(DateTimeOffset created) => time.GetUtcNow() > created + Login.Lifetime;

    private async Task SweepAsync(Informer<Seen> seen, CancellationToken term)
    {
        using var timer = new PeriodicTimer(SweepInterval, time);
        while (await timer.WaitForNextTickAsync(term))
        {
            foreach (var login in seen.Items.Where(login => HasRunOut(login.Created)))
            {
                try
                {
                    await api.DeleteAsync(Login.Kind.PathOf(login.Key), term);
                }
                catch (Exception error) when (KubeApi.IsFailure(error) && !term.IsCancellationRequested)
                {
                    LogFailed(error.Message);
                }
            }
        }
    }

    /// <summary>People delete webhook configurations in an outage. A Login from such a time says whatever its author liked.</summary>
    private async Task<bool> WasStampedAsync(DateTimeOffset created, CancellationToken cancellationToken)
    {
        var target = new WatchTarget("apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations", OperatorSettings.Name);
        var configuration = (await api.GetAsync(target.With(""), cancellationToken)).Items("items").FirstOrDefault();
        return (string?)configuration.Named("webhooks", Webhook)?["failurePolicy"] == "Fail" && CreationOf(configuration!) < created;
    }

    [LoggerMessage(LogLevel.Warning, "An old Login could not be deleted: {Reason}")]
    private partial void LogFailed(string reason);

    private sealed record Seen(ObjectKey Key, DateTimeOffset Created);
}
