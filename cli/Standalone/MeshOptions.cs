using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rein.Cli.Terminal;
using Rein.Common.Hosts;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Hosting.Standalone;
using Rein.Policy;
using Rein.Policy.Documents;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Face;
using Rein.Sidecar.Io.Network;

namespace Rein.Cli.Standalone;

/// <summary>How a <see cref="StandaloneMesh"/> is set up.</summary>
internal sealed record MeshOptions
{
    public required string ManifestPath { get; init; }

    public required string StateDirectory { get; init; }

    public required string Agent { get; init; }

    public required Action<TrafficRecord> Record { get; init; }

    public string? Namespace { get; init; }

    /// <summary>Where grants and rotated refresh tokens are kept. Without it no source is called, since a rotation would be lost.</summary>
    public SealedFiles? Grants { get; init; }

    public bool ClientsNameAgents { get; init; }

    /// <summary>Zero picks a free port.</summary>
    public int ProxyPort { get; init; }

    /// <summary>Zero picks a free port, and null serves no admin API.</summary>
    public int? AdminPort { get; init; }

    /// <summary>Zero picks a free port, and null serves no metrics.</summary>
    public int? MetricsPort { get; init; }

    /// <summary>Where the ledger is kept, if not in the state folder.</summary>
    public string? LedgerDirectory { get; init; }

    /// <summary>Where blocks made through the admin API are kept, if not in the state folder.</summary>
    public string? BlockDirectory { get; init; }

    public Func<StandaloneOptions, StandaloneOptions> ConfigureOperator { get; init; } = options => options;

    public Func<EmbeddedOptions, EmbeddedOptions> ConfigureEmbedding { get; init; } = options => options;

    public string UpstreamCaBundle { get; init; } = "";

    public UpstreamProxy? UpstreamProxy { get; init; }

    public Action<Diagnostic> Report { get; init; } = Messages.Report;

    public Action<ILoggingBuilder> ConfigureLogging { get; init; } = MessageLogger.From(LogLevel.Warning);

    /// <summary>Where the agent works, if that is known.</summary>
    public Folders? Folders { get; init; }

    public UpstreamNetwork Network { get; init; } = new();

    public Action<IServiceCollection> ConfigureSidecar { get; init; } = _ => { };

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
