using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Face.Cluster;

/// <summary>Finds out whether the API server reaches the operator, by a dry run of a write that fails unless its webhook answers.</summary>
internal sealed class WebhookProbe(KubeApi api, string ns)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    public async Task WaitAsync()
    {
        var waited = Stopwatch.StartNew();
        while (await WhyNotAsync() is { } reason)
        {
            if (waited.Elapsed > Patience)
            {
                throw new UserException(
                    $"Rein is installed, but the API server does not reach its webhooks. A firewall must let it reach their port. {reason}");
            }

            await Task.Delay(Pause);
        }
    }

    private async Task<string?> WhyNotAsync()
    {
        var credential = JsonNode.Parse($$"""
            {
              "apiVersion": "{{ResourceKind.ApiVersion}}", "kind": "Credential", "metadata": {"generateName": "probe-"},
              "spec": {"agents": [], "hosts": ["probe.invalid"], "source": {"secretKeyRef": {"name": "none", "key": "none"} } }
            }
            """)!;
        try
        {
            await api.CreateAsync($"{ResourceKind.Credential.PathIn(ns)}?dryRun=All", credential, CancellationToken.None);
            return null;
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            // A refusal is an answer too.
            return KubeApi.StatusOf(error) is null or >= HttpStatusCode.InternalServerError ? error.Message : null;
        }
    }
}
