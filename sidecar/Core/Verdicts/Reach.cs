namespace Rein.Sidecar.Core.Verdicts;

/// <summary>How far into the network an allow may lead. The more exact the allow, the further.</summary>
internal enum Reach
{
    /// <summary>Public addresses. All that a wildcard reaches.</summary>
    Public,

    /// <summary>Private addresses too, for a host named in full.</summary>
    Private,

    /// <summary>Loopback, link-local and cloud metadata addresses too, for an address, CIDR or connector URL.</summary>
    Local,
}
