using System.ComponentModel;
using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Authentication;
using k8s.KubeConfigModels;
using Rein.Common;

namespace Rein.Cli.Targets;

/// <summary>
/// A kubeconfig's credential plugin, as EKS, GKE and AKS use. KubernetesClient would join its arguments into one string, and keep its
/// prompts from the user.
/// </summary>
internal sealed class ExecPlugin(ExternalExecution plugin, ClusterEndpoint? cluster) : ITokenProvider
{
    private const int MaxOutputCharacters = 1024 * 1024;

    private static readonly TimeSpan RenewalMargin = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private Credential? _latest;

    /// <summary>Runs the plugin, unless what it last gave is still good.</summary>
    public Credential Current()
    {
        lock (_lock)
        {
            return _latest is { } known && !(known.ExpiresAt - RenewalMargin < DateTimeOffset.UtcNow) ? known : _latest = Read(Run());
        }
    }

    public Task<AuthenticationHeaderValue> GetAuthenticationHeaderAsync(CancellationToken cancellationToken) =>
        Task.FromResult(new AuthenticationHeaderValue("Bearer", Current().Token));

    private string Run()
    {
        var start = new ProcessStartInfo(plugin.Command, plugin.Arguments ?? []) { RedirectStandardOutput = true };
        start.Environment["KUBERNETES_EXEC_INFO"] = Request().ToJsonString();
        foreach (var variable in plugin.EnvironmentVariables ?? [])
        {
            start.Environment[variable["name"]] = variable.GetValueOrDefault("value");
        }

        try
        {
            using var process = Process.Start(start)!;
            var output = new char[MaxOutputCharacters];
            var length = process.StandardOutput.ReadBlock(output);
            if (length == output.Length)
            {
                process.Kill();
                throw Failure("printed more than 1 MiB.");
            }

            process.WaitForExit();
            return process.ExitCode == 0 ? new string(output, 0, length) : throw Failure($"failed with exit code {process.ExitCode}.");
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            throw Failure($"could not be started. {plugin.InstallHint}".Trim());
        }
    }

    private JsonObject Request()
    {
        var spec = new JsonObject { ["interactive"] = !Console.IsInputRedirected };
        if (plugin.ProvideClusterInfo && cluster is not null)
        {
            var roots = cluster.CertificateAuthority is { Length: > 0 } file ? Convert.ToBase64String(File.ReadAllBytes(file)) : null;
            spec["cluster"] = new JsonObject
            {
                ["server"] = cluster.Server,
                ["certificate-authority-data"] = cluster.CertificateAuthorityData ?? roots,
                ["insecure-skip-tls-verify"] = cluster.SkipTlsVerify,
            };
        }

        return new JsonObject { ["apiVersion"] = plugin.ApiVersion, ["kind"] = "ExecCredential", ["spec"] = spec };
    }

    /// <summary>No error quotes the output, since it may hold a token.</summary>
    private Credential Read(string output)
    {
        try
        {
            var status = JsonNode.Parse(output)?["status"];
            var credential = new Credential(
                (string?)status?["token"],
                (string?)status?["clientCertificateData"],
                (string?)status?["clientKeyData"],
                (DateTimeOffset?)status?["expirationTimestamp"]);
            return credential is { Token.Length: > 0 } or { Certificate.Length: > 0, Key.Length: > 0 }
                ? credential
                : throw Failure("gave neither a token nor a certificate and its key.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw Failure("did not print an ExecCredential.");
        }
    }

    private UserException Failure(string what) => new($"The kubeconfig's credential plugin '{plugin.Command}' {what}");

    /// <summary>A token, or a client certificate and its key as PEM.</summary>
    internal sealed record Credential(string? Token, string? Certificate, string? Key, DateTimeOffset? ExpiresAt);
}
