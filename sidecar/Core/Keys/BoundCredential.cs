using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Core.Keys;

/// <summary>One Credential, the hosts that it may go to, and its value or its subjects' values.</summary>
internal sealed class BoundCredential(CredentialConfig config, ServiceNames services)
{
    private readonly (HostPattern Pattern, int? Port)[] _hosts = [.. config.Hosts.Select(host => ParseHost(host, services))];
    private readonly DateTimeOffset? _expiresAt = config.ExpiresAt?.ToDateTimeOffset();
    private readonly PathGlob? _paths =
        ConnectorUrl.TryParse(config.ConnectorUrl, out var url) && url.PathPrefix.Length > 0 ? new PathGlob($"{url.PathPrefix}/**") : null;

    public CredentialConfig Config { get; } = config;

    public string Name => Config.Name;

    /// <summary>Null unless there is one value for every call.</summary>
    public HeldValue? Value { get; } = config.Value.Length > 0 ? new HeldValue(config, config.Value) : null;

    public SubjectTokens Subjects { get; } = new(config);

    /// <summary>Says why nothing can be sent now, if nothing can.</summary>
    public string? Unavailable(TimeProvider time) => Config switch
    {
        { Exchange: not null } => null,
        { Unread: true } => "the operator has not yet read its Secret.",
        _ when Value is null => Config.Unavailable,
        _ => _expiresAt <= time.GetUtcNow() ? "it has expired, and has not been renewed. Its status, or rein's own output, says why." : null,
    };

    /// <summary>A host with no port means its scheme's default port, not whatever else listens there.</summary>
    public bool IsBoundTo(Target target)
    {
        foreach (var (pattern, port) in _hosts)
        {
            if (pattern.Matches(target.Destination.Host) && target.Destination.Port == (port ?? Destination.DefaultPort(target.Tls)))
            {
                return _paths?.SurelyMatches(new RequestPath(target.Path)) != false;
            }
        }

        return false;
    }

    private static (HostPattern Pattern, int? Port) ParseHost(string host, ServiceNames services) =>
        HostPattern.TryParse(host, out var pattern, out var port)
            ? (services.Expand(pattern), port)
            : throw new FormatException($"'{host}' is not a host pattern.");
}
