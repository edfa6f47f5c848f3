using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Rein.Cli.Flags;
using Rein.Cli.Grants;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Pods;
using Rein.Operator.Face;
using Rein.Sidecar.Governance.Records;

namespace Rein.Cli.Standalone;

internal static class ServeCommand
{
    private const int DefaultAdminPort = 15080;

    private static readonly TimeSpan CredentialPatience = TimeSpan.FromSeconds(2);

    public static Command Create()
    {
        var manifests = SharedOptions.Manifests();
        var port = SharedOptions.Port("--port", "The loopback port for HTTP_PROXY and base URLs.", PodContract.ProxyPort);
        var adminPort = SharedOptions.Port("--admin-port", "The loopback port for the admin API.", DefaultAdminPort);
        var agent = SharedOptions.Agent("The agent for requests that name none.");
        agent.DefaultValueFactory = _ => "default";
        var ns = SharedOptions.Namespace();
        var upstream = new UpstreamOptions();
        var state = SharedOptions.State("The folder for the CA, the admin token, grants and the ledger.");
        var metricsPort = new Option<ushort?>("--metrics-port") { Description = "A loopback port for Prometheus.", HelpName = "PORT" };
        var retention = new Option<string?>("--retention") { Description = "How long to keep audit records, such as 90d. By default for ever." };

        var command = new Command("serve", "Run a local proxy that governs any program pointed at it. Saving a manifest applies it.")
        {
            manifests, port, adminPort, metricsPort, state, retention, agent, ns,
        };
        upstream.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            await using var records = new RecordLog(Console.OpenStandardOutput());
            await ServeAsync(new MeshOptions
            {
                ManifestPath = parsed.GetRequiredValue(manifests),
                StateDirectory = Path.GetFullPath(parsed.GetRequiredValue(state)),
                Grants = GrantLocation.Of(parsed.GetRequiredValue(state)),
                Agent = parsed.GetRequiredValue(agent),
                Namespace = parsed.GetValue(ns),
                ClientsNameAgents = true,
                ProxyPort = FreePort(port, parsed.GetValue(port)),
                AdminPort = FreePort(adminPort, parsed.GetValue(adminPort)),
                MetricsPort = parsed.GetValue(metricsPort),
                UpstreamCaBundle = upstream.CaBundle(parsed),
                UpstreamProxy = upstream.Proxy(parsed),
                ConfigureOperator = hosted => hosted.WithRetention(ReadRetention(parsed.GetValue(retention))).WithNotifications(),
                Record = records.Add,
                ConfigureLogging = MessageLogger.From(LogLevel.Information),
            });
        });
        return command;
    }

    /// <summary>Asked before anything starts, since a host that fails halfway buries the cause.</summary>
    private static int FreePort(Option option, int port)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, port);
            probe.Start();
            return port;
        }
        catch (SocketException error)
        {
            throw new UserException($"{option.Name} {port}: {error.Message.ToLowerInvariant()}. Choose another port, or 0 for any free one.");
        }
    }

    private static TimeSpan? ReadRetention(string? text) =>
        text is null ? null : Durations.Parse(text) ?? throw new UserException($"--retention: '{text}' is not a duration, such as 90d.");

    private static async Task ServeAsync(MeshOptions options)
    {
        await using var mesh = await StandaloneMesh.StartAsync(options);
        var stopping = Signals.WaitForStopAsync();

        // A source that answers promptly has done so by the time that we say we are up. A slow one goes on in the background.
        await Task.WhenAny(mesh.Operator.AwaitCredentialsAsync(options.Agent), Task.Delay(CredentialPatience), stopping);

        foreach (var other in mesh.Operator.OtherNamespaces())
        {
            Messages.Say($"Serving namespace '{mesh.Operator.Namespace}', so the manifests in '{other}' are unused. See --namespace.");
        }

        if (!mesh.Operator.SetupOf(options.Agent).HasPolicy)
        {
            Messages.Say($"No Policy applies to agent '{options.Agent}', so requests that name no agent are denied. See --agent.");
        }

        Messages.Say($"proxy  http://127.0.0.1:{mesh.ProxyPort}  (trust {Path.Combine(options.StateDirectory, TrustFiles.Authority)})");
        Messages.Say(
            $"admin  http://127.0.0.1:{mesh.Operator.AdminPort}  (token in {Path.Combine(options.StateDirectory, AdminProtocol.TokenFile)})");
        if (mesh.Operator.MetricsPort is { } metricsPort)
        {
            Messages.Say($"metrics  http://127.0.0.1:{metricsPort}/metrics");
        }

        await stopping;
    }
}
