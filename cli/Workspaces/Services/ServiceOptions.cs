using Rein.Common.Services;

namespace Rein.Cli.Workspaces.Services;

/// <summary>The services that a run is to have.</summary>
internal sealed record ServiceOptions
{
    public IReadOnlyList<ThrowawayService> Kinds { get; init; } = [];

    public ServiceSettings Settings { get; init; } = new();

    /// <summary>A Credential's <c>source</c>, as YAML on one line. Null for a random password.</summary>
    public string? PasswordSource { get; init; }
}
