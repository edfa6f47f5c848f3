using System.Net;
using System.Net.Sockets;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>The network as a sidecar in a pod sees it, in which nothing that the app writes decides where a name leads.</summary>
internal sealed class PodNetwork(StubResolver resolver) : UpstreamNetwork
{
    public override Task<IPAddress[]> LookUpAsync(string host) => resolver.LookUpAsync(host);

    public async ValueTask<Stream> DialAsync(DnsEndPoint endpoint, CancellationToken cancellationToken)
    {
        var addresses = IPAddress.TryParse(endpoint.Host, out var address)
            ? [address]
            : await LookUpAsync(endpoint.Host).WaitAsync(cancellationToken);
        if (addresses.Length == 0)
        {
            throw new SocketException((int)SocketError.HostNotFound);
        }

        return new NetworkStream(await ConnectAsync(addresses, endpoint.Port, cancellationToken), ownsSocket: true);
    }
}
