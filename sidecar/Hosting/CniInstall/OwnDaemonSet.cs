using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.CniInstall;

/// <summary>Asks the API server why the installer is being stopped.</summary>
internal static class OwnDaemonSet
{
    private const string Account = "/var/run/secrets/kubernetes.io/serviceaccount";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <summary>False if there is no telling, since a plugin that stays does no harm.</summary>
    public static async Task<bool> IsDeletedAsync()
    {
        try
        {
            using var client = Connect();
            using var response = await client.GetAsync($"apis/apps/v1/namespaces/{Read("namespace")}/daemonsets/{CniContract.Plugin}");

            // Uninstalling the chart takes the installer's account and rights away at the same moment.
            return response.IsSuccessStatusCode
                ? JsonNode.Parse(await response.Content.ReadAsStringAsync())?["metadata"]?["deletionTimestamp"] is not null
                : response.StatusCode is HttpStatusCode.NotFound or HttpStatusCode.Forbidden or HttpStatusCode.Unauthorized;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException or IOException)
        {
            Console.WriteLine($"The plugin stays on this node, because the API server cannot say whether it is still wanted: {error.Message}");
            return false;
        }
    }

    private static string Read(string file) => File.ReadAllText(Path.Combine(Account, file)).Trim();

    private static HttpClient Connect()
    {
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPem(Read("ca.crt"));
        var server = new UriBuilder("https", Environment.GetEnvironmentVariable("KUBERNETES_SERVICE_HOST"))
        {
            Port = int.TryParse(Environment.GetEnvironmentVariable("KUBERNETES_SERVICE_PORT"), out var port) ? port : -1,
        };
        return new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = trust } })
        {
            BaseAddress = server.Uri,
            Timeout = Patience,
            DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", Read("token")) },
        };
    }
}
