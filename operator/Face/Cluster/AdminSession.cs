using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Settings;

namespace Rein.Operator.Face.Cluster;

/// <summary>Reaches the admin API through the API server's proxy, with a Login. The kubeconfig's own credentials never go to the operator.</summary>
/// <param name="api">The API server, as the user.</param>
/// <param name="ns">Where the Login is made.</param>
/// <param name="name">What messages call the cluster.</param>
internal sealed class AdminSession(KubeApi api, string ns, string name) : IDisposable
{
    private static readonly TimeSpan LeaderChange = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan PortPollInterval = TimeSpan.FromMilliseconds(50);

    private readonly SemaphoreSlim _turn = new(1);
    private Session? _session;

    public async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var session = await SessionAsync(cancellationToken);
        request.RequestUri = new Uri($"{session.AdminPort}/{request.RequestUri!.OriginalString}", UriKind.Relative);
        request.Headers.Add(AdminGate.TokenHeader, session.Token.Text);
        var response = await api.PassAsync(request, cancellationToken);

        // As after the machine has slept, which our timer may not count.
        _session = response.StatusCode == HttpStatusCode.Unauthorized ? null : _session;
        return response;
    }

    public void Dispose() => _turn.Dispose();

    private async Task<Session> SessionAsync(CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken);
        try
        {
            return _session is { } known && Stopwatch.GetElapsedTime(known.Started) < Login.Lifetime / 2
                ? known
                : _session = await LogInAsync(cancellationToken);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<Session> LogInAsync(CancellationToken cancellationToken)
    {
        var token = LoginToken.Create(ns);
        try
        {
            var manifest = Login.Kind.Manifest(token.Login, new JsonObject());
            var login = await api.CreateAsync(Login.Kind.PathIn(token.Namespace), manifest, cancellationToken);
            var home = (string?)login["spec"]?["operatorNamespace"] ?? throw new UserException("Rein's webhooks are missing. Run rein doctor.");
            var session = new Session(token, home, Stopwatch.GetTimestamp());
            await ((bool?)login["spec"]!["opensAdminPort"] == true ? WaitForThePortAsync(session, cancellationToken) : Task.CompletedTask);
            return session;
        }
        catch (HttpRequestException error) when (error.StatusCode is { } status)
        {
            var advice = status switch
            {
                HttpStatusCode.Forbidden => "Give -n with a namespace in which you have the role rein-viewer, rein-approver or rein-admin.",
                HttpStatusCode.NotFound => "Check the namespace, and that Rein is installed.",
                HttpStatusCode.Unauthorized => "The cluster does not accept your kubeconfig.",
                _ => "The operator may be down. rein doctor says more, and rein block works without it.",
            };
            throw new UserException($"Cannot log in to {name} in namespace '{token.Namespace}'. {advice} ({error.Message})");
        }
    }

    /// <summary>The operator's leader lets us through once it has seen the Login. If it does not, the next request says so.</summary>
    private async Task WaitForThePortAsync(Session session, CancellationToken cancellationToken)
    {
        while (Stopwatch.GetElapsedTime(session.Started) < LeaderChange)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"{session.AdminPort}/health");
            using var response = await api.PassAsync(request, cancellationToken);
            if (response.StatusCode != HttpStatusCode.Forbidden)
            {
                return;
            }

            await Task.Delay(PortPollInterval, cancellationToken);
        }
    }

    private sealed record Session(LoginToken Token, string OperatorNamespace, long Started)
    {
        public string AdminPort => $"api/v1/namespaces/{OperatorNamespace}/services/https:{OperatorSettings.Name}:admin/proxy";
    }
}
