using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Rein.Operator.Kube;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Certificates;

/// <summary>Keeps the CA's Secret and the webhooks' <c>caBundle</c> in step with what the replicas serve, whoever changes either.</summary>
internal sealed partial class WebhookTrust : ILeaderDuty
{
    private const string Api = "apis/admissionregistration.k8s.io/v1";

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(2);

    private readonly Mailbox _changed = new();
    private readonly KubeApi _api;
    private readonly ServingIdentity _identity;
    private readonly OperatorSettings _settings;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly Informer<X509Certificate2> _secret;
    private readonly Informer<string>[] _configurations;

    public WebhookTrust(
        KubeApi api,
        Informers informers,
        ServingIdentity identity,
        OperatorSettings settings,
        TimeProvider time,
        ILogger<WebhookTrust> logger)
    {
        (_api, _identity, _settings, _time, _logger) = (api, identity, settings, time, logger);

        var secret = new WatchTarget(SecretData.PathIn(settings.Namespace), AuthoritySecret.Name);
        _secret = informers.Add<X509Certificate2>(secret, (json, _) => AuthoritySecret.Read(json), OnSecret);

        string[] kinds = ["mutatingwebhookconfigurations", "validatingwebhookconfigurations"];
        var targets = kinds.Select(kind => new WatchTarget($"{Api}/{kind}", OperatorSettings.Name));
        _configurations = [.. targets.Select(target => informers.Add<string>(target, (json, _) => json.ToJsonString(), _ => _changed.Ring()))];
    }

    /// <summary>Whether the API server has trusted us at some point.</summary>
    public bool WasEstablished
    {
        get => field = field || _configurations.All(informer => informer.Synced.IsCompleted && Repaired(informer) is null);
    }

    public async Task RunAsync(CancellationToken term)
    {
        await _secret.Synced.WaitAsync(term);
        while (true)
        {
            try
            {
                await RepairAsync(term);
                await _changed.WaitAsync(term);
            }
            catch (Exception error) when (KubeApi.IsFailure(error) && !term.IsCancellationRequested)
            {
                LogFailed(_logger, error.Message);
                await Task.Delay(RetryInterval, _time, term);
            }
        }
    }

    private void OnSecret(IReadOnlyList<Change<X509Certificate2>> changes)
    {
        if (changes is [{ After: { } authority }])
        {
            _identity.Adopt(authority);
        }

        _changed.Ring();
    }

    private async Task RepairAsync(CancellationToken term)
    {
        // Putting the same CA back keeps every running sidecar's trust.
        if (_secret.Items.Count == 0)
        {
            await AuthoritySecret.CreateAsync(_api, _settings.Namespace, _identity.Authority, term);
        }

        foreach (var informer in _configurations)
        {
            if (Repaired(informer) is { } configuration)
            {
                await _api.ReplaceAsync($"{informer.Target}?fieldManager={OperatorSettings.Name}", configuration, term);
            }
        }
    }

    /// <summary>The configuration with our CA in it, or null if it needs no change.</summary>
    private JsonNode? Repaired(Informer<string> informer)
    {
        if (informer.Items.FirstOrDefault() is not { } json)
        {
            return null;
        }

        var configuration = JsonNode.Parse(json)!;
        var bundle = Convert.ToBase64String(Encoding.ASCII.GetBytes(_identity.AuthorityPem));
        var clients = (configuration["webhooks"]?.AsArray() ?? []).Select(webhook => webhook!["clientConfig"]!);
        var stale = clients.Where(client => (string?)client["caBundle"] != bundle).ToList();
        stale.ForEach(client => client["caBundle"] = bundle);
        return stale.Count > 0 ? configuration : null;
    }

    [LoggerMessage(LogLevel.Warning, "The CA could not be put in place, and will be tried again: {Reason}")]
    private static partial void LogFailed(ILogger logger, string reason);
}
