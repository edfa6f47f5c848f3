using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Common.Hosts;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Ledger;
using Rein.Operator.Notifications;
using Rein.Operator.Settings;
using Rein.Policy.Documents;

namespace Rein.Operator.Hosting.Standalone;

public sealed record StandaloneOptions
{
    /// <summary>A file or folder of manifests.</summary>
    public required string ManifestPath { get; init; }

    public required string StateDirectory { get; init; }

    /// <summary>Set where the agent could come to write beside the manifests. Saving one then changes nothing.</summary>
    public bool ReadsManifestsOnce { get; init; }

    /// <summary>Manifests that flags stand for, by the flag's name. Paths in them are relative to the working folder.</summary>
    public IReadOnlyDictionary<string, string> FlagManifests { get; init; } = new Dictionary<string, string>();

    /// <summary>Where grants and rotated refresh tokens are kept.</summary>
    public required SealedFiles Grants { get; init; }

    /// <summary>Told of each problem when it first appears.</summary>
    public required Action<Diagnostic> Report { get; init; }

    public required Action<ILoggingBuilder> ConfigureLogging { get; init; }

    /// <summary>By default the only namespace that the manifests name, or else <c>default</c>.</summary>
    public string? Namespace { get; init; }

    /// <summary>On loopback. Zero picks a free port, and null serves no admin API.</summary>
    public int? AdminPort { get; init; }

    /// <summary>On loopback, for Prometheus. Zero picks a free port, and null serves no metrics.</summary>
    public int? MetricsPort { get; init; }

    internal LedgerOptions Ledger { get; init; } = new();

    /// <summary>Where the ledger and its key are kept, if not in the state folder.</summary>
    public string? LedgerDirectory { get; init; }

    /// <summary>Where blocks made through the admin API are kept, if not in the state folder.</summary>
    public string? BlockDirectory { get; init; }

    /// <summary>Set to serve the admin API of a state folder, for one command, with no sidecar and no manifests.</summary>
    public bool IsIdle { get; init; }

    /// <summary>The folder that other processes may be using too.</summary>
    internal string SharedDirectory => BlockDirectory ?? StateDirectory;

    /// <summary>Set for sidecars in other processes. By default the port is any free one, and the token never leaves memory.</summary>
    internal (int Port, string Token)? Xds { get; init; }

    internal ApprovalSettings Approvals { get; init; } = new();

    internal NotificationSettings Notifications { get; init; } = new();

    public string UpstreamCaBundle { get; init; } = "";

    /// <summary>Set if this process is for one agent alone, so that others with its folder can list that agent.</summary>
    public string? SoleAgent { get; init; }

    /// <summary>Null if upstreams are reached directly.</summary>
    public UpstreamProxy? UpstreamProxy { get; init; }

    /// <summary>Off, a Credential whose value must be fetched never gets one.</summary>
    public bool FetchesCredentials { get; init; } = true;

    internal AllowedEndpoints CredentialEndpoints { get; init; } = AllowedEndpoints.All;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public StandaloneOptions WithRetention(TimeSpan? retention) => this with { Ledger = Ledger with { Retention = retention } };

    /// <summary>Sends announcements where the process's variables say.</summary>
    /// <exception cref="UserException">One is missing or malformed.</exception>
    public StandaloneOptions WithNotifications()
    {
        try
        {
            return this with { Notifications = NotificationSettings.Read(Environment.GetEnvironmentVariable) };
        }
        catch (FormatException error)
        {
            throw new UserException(error.Message);
        }
    }
}
