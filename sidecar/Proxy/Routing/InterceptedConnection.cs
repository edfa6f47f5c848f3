using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Routing;

/// <summary>What a captured or CONNECTed connection committed to before its first request. Each request must agree with it.</summary>
/// <param name="Port">The port that the client dialled.</param>
/// <param name="Tls">Whether the client speaks TLS.</param>
/// <param name="ConnectHost">The CONNECT target, if it came through the proxy.</param>
/// <param name="ServerName">The SNI, if it sent one.</param>
/// <param name="CertificateName">The name to present a certificate for, as the client spelled it.</param>
/// <param name="ProxyUser">The user name on the CONNECT request.</param>
internal sealed record InterceptedConnection(
    int Port,
    bool Tls,
    HostName? ConnectHost,
    HostName? ServerName,
    HostName CertificateName,
    string? ProxyUser)
{
    /// <summary>The run that the CONNECT request named.</summary>
    public string? Run { get; init; }

    /// <summary>Says how a request's authority contradicts the connection, or gives null.</summary>
    public string? Disagreement(Destination authority)
    {
        if (ConnectHost is not null && ConnectHost != authority.Host)
        {
            return $"The request is for {authority.Host}, but the CONNECT target is {ConnectHost}. They must agree.";
        }

        if (ServerName is not null && ServerName != authority.Host)
        {
            return $"The request is for {authority.Host}, but the TLS server name is {ServerName}. They must agree.";
        }

        return authority.Port == Port ? null : $"The request is for port {authority.Port}, but the connection is to port {Port}.";
    }
}
