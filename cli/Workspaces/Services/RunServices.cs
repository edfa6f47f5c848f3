using System.Net;
using System.Net.Sockets;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Scratch;
using Rein.Common;
using Rein.Common.Pods;
using Rein.Common.Services;
using Rein.Operator.Hosting.Standalone;

namespace Rein.Cli.Workspaces.Services;

/// <summary>All the services of one run.</summary>
internal sealed class RunServices : IAsyncDisposable
{
    /// <summary>Of the resources that the flags stand for. The Credential is for an agent of this name, and so for no real one.</summary>
    private const string Name = "rein-services";

    private static readonly string[] NetworkVariables = ["HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy", "SSL_CERT_FILE"];

    private readonly ServiceOptions _options;
    private readonly bool _isSandboxed;
    private readonly List<LocalService> _services = [];

    /// <exception cref="UserException">A server is not installed.</exception>
    public RunServices(ServiceOptions options, bool isSandboxed)
    {
        (_options, _isSandboxed) = (options, isSandboxed);

        // A sandbox has a network of its own, where the usual ports are free.
        var probes = options.Kinds.Select(_ => new TcpListener(IPAddress.Loopback, 0)).ToList();
        foreach (var (kind, probe) in options.Kinds.Zip(probes))
        {
            probe.Start();
            _services.Add(new LocalService(kind, isSandboxed ? kind.Port : ((IPEndPoint)probe.LocalEndpoint).Port));
        }

        probes.ForEach(probe => probe.Dispose());
    }

    public IEnumerable<(string Name, string Value)> Variables => _services.SelectMany(service => service.Variables(_options.Settings));

    public IEnumerable<string> Passwords => _services.Select(service => service.Password);

    public bool Uses(int port) => _services.Exists(service => service.Port == port);

    /// <summary>What the operator must know of them, by the flag that it comes from.</summary>
    public Dictionary<string, string> ManifestsFor(string agent)
    {
        Dictionary<string, string> manifests = [];
        if (_options.PasswordSource is { } source)
        {
            manifests[ServiceFlags.Password] = Manifest("Credential", Name, $"hosts: [{Name}.invalid], inject: {{header: x}}, source: {source}");
        }

        // Outside a sandbox, HTTP to loopback goes through the sidecar too.
        if (!_isSandboxed && _services.Find(service => service.Kind == ThrowawayService.Ollama) is { } ollama)
        {
            manifests["--service"] = Manifest("Policy", agent, $"egress: {{allow: [{{host: {ThrowawayService.Host}, ports: [{ollama.Port}]}}]}}");
        }

        return manifests;
    }

    /// <summary>Starts them side by side.</summary>
    public async Task StartAsync(StandaloneOperator keys, ScratchFolder scratch, Sandbox? sandbox, string trustDirectory)
    {
        var password = _options.PasswordSource is null ? null : await PasswordAsync(keys);
        var network = sandbox is not null
            ? ClientEnvironment.Trust(trustDirectory)
            : NetworkVariables.Select(name => (name, Environment.GetEnvironmentVariable(name) ?? ""));
        foreach (var service in _services)
        {
            service.Password = password ?? service.Password;
            await service.StartAsync(scratch, _options.Settings, sandbox, network);
        }
    }

    /// <summary>The first that fails ends the wait.</summary>
    public async Task WaitUntilReadyAsync(TimeProvider time, CancellationToken cancellationToken)
    {
        if (!_options.Settings.Waits)
        {
            return;
        }

        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        try
        {
            await foreach (var ready in Task.WhenEach(_services.Select(service => service.WaitUntilReadyAsync(time, waiting.Token))))
            {
                await ready;
            }
        }
        finally
        {
            await waiting.CancelAsync();
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_services.Select(service => service.DisposeAsync().AsTask()));

    private static string Manifest(string kind, string agent, string spec) =>
        $"{{apiVersion: reinmesh.dev/v1alpha1, kind: {kind}, metadata: {{name: {Name}}}, spec: {{agents: ['{agent}'], {spec}}}}}";

    private static async Task<string> PasswordAsync(StandaloneOperator keys)
    {
        try
        {
            return await keys.ValueOfAsync(Name);
        }
        catch (UserException error)
        {
            throw new UserException($"{ServiceFlags.Password}: {error.Message}");
        }
    }
}
