using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Operator.Settings;

/// <summary>The operator's settings file, which the chart writes from its values.</summary>
internal sealed record OperatorSettings
{
    /// <summary>The name of the Service, the Lease and the webhook configurations, and the operator pods' name label.</summary>
    public const string Name = "rein-operator";

    /// <summary>Only a token with this audience identifies a sidecar, and only the sidecar mounts one.</summary>
    public const string TokenAudience = "reinmesh.dev";

    // The defaults of Ports. The Service has its own ports, which stay the same.
    public const int XdsPort = 15012;
    public const int WebhookPort = 9443;
    public const int HealthPort = 8080;
    public const int MetricsPort = 9464;
    public const int AdminPort = 15080;

    public required string Namespace { get; init; }

    public required string ClusterDomain { get; init; }

    public required bool RegisterAgents { get; init; }

    public required string CertificateLifetime { get; init; }

    public required SidecarSettings Sidecar { get; init; }

    /// <summary>The throwaway services that pods may ask for, by name.</summary>
    public IReadOnlyDictionary<string, ServiceImage> Services { get; init; } = new Dictionary<string, ServiceImage>();

    /// <summary>Where the chart lets the operator create their passwords. <c>*</c> is everywhere.</summary>
    public IReadOnlyList<string> ServiceSecretNamespaces { get; init; } = [];

    public OperatorPorts Ports { get; init; } = new();

    public string ServiceAccount { get; init; } = Name;

    /// <summary>Where the CNI plugin's installers run. Null if an init container captures instead.</summary>
    public string? CniNamespace { get; init; }

    /// <summary>Whether whoever logs in may reach the admin port through the API server.</summary>
    public bool AdmitsLogins { get; init; }

    public LedgerSettings Ledger { get; init; } = new();

    public bool ServesMetrics { get; init; }

    public ApprovalSettings Approvals { get; init; } = new();

    public string UpstreamCaBundle { get; init; } = "";

    /// <summary>The addresses that Credentials' sources may make the operator call.</summary>
    public IReadOnlyList<string> CredentialEndpoints { get; init; } = [];

    public string PodName { get; init; } = Environment.GetEnvironmentVariable("POD_NAME") ?? Environment.MachineName;

    /// <summary>The name on the serving certificate.</summary>
    public string ServiceHost => $"{Name}.{Namespace}.svc";

    /// <summary>The operator's own name to the API server.</summary>
    public string OperatorUser => $"system:serviceaccount:{Namespace}:{ServiceAccount}";

    public static OperatorSettings Load(string path) =>
        JsonSerializer.Deserialize<OperatorSettings>(File.ReadAllBytes(path), ResourceJson.Options)
        ?? throw new JsonException($"{path} holds no settings.");
}

/// <summary>Where the operator listens.</summary>
internal sealed record OperatorPorts
{
    public int Xds { get; init; } = OperatorSettings.XdsPort;

    public int Webhooks { get; init; } = OperatorSettings.WebhookPort;

    public int Health { get; init; } = OperatorSettings.HealthPort;

    public int Metrics { get; init; } = OperatorSettings.MetricsPort;

    public int Admin { get; init; } = OperatorSettings.AdminPort;
}

internal sealed record SidecarSettings
{
    public required string Image { get; init; }

    public required string PullPolicy { get; init; }

    /// <summary><c>auto</c>, <c>native</c> or <c>container</c>.</summary>
    public required string Mode { get; init; }

    public JsonObject Resources { get; init; } = [];

    /// <summary>The names of pull Secrets to add to governed pods.</summary>
    public IReadOnlyList<string> PullSecrets { get; init; } = [];

    public bool ServesMetrics { get; init; }

    /// <summary>The node's folders, with all that is under them, that a governed pod may mount read-only.</summary>
    public IReadOnlyList<string> ReadOnlyHostPaths { get; init; } = [];
}

/// <summary>An image that has a throwaway service's programs on its path, and a POSIX shell.</summary>
internal sealed record ServiceImage
{
    public required string Image { get; init; }

    public required long RunAsUser { get; init; }

    public JsonObject Resources { get; init; } = [];
}
