using System.Net;
using Grpc.Net.Client;
using Rein.Common.Channels;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Where the operator is, and how each side knows the other.</summary>
/// <param name="Address">The xDS server.</param>
/// <param name="ReadToken">Called for each stream, because a projected token is rotated.</param>
/// <param name="CaCertificate">The only root that the operator may chain to, as PEM. Null for plain HTTP on loopback.</param>
internal sealed record OperatorEndpoint(Uri Address, Func<string> ReadToken, string? CaCertificate = null)
{
    /// <summary>Set in a pod, where an app that could steer the system's resolver could keep its own block from arriving.</summary>
    public Func<DnsEndPoint, CancellationToken, ValueTask<Stream>>? Dial { get; init; }

    public GrpcChannel Connect() => OperatorChannel.Open(Address, CaCertificate, connect: Dial);
}
