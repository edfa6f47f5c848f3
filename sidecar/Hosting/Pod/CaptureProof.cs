using System.Net;
using System.Net.Sockets;
using Rein.Common.Pods;
using Rein.Sidecar.Proxy.Capture;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>
/// Tests capture rather than trusting that somebody has set it up. It dials a Service, and the connection must come back to this
/// process with that Service as its destination.
/// </summary>
internal static class CaptureProof
{
    private const int HttpsPort = 443;

    /// <summary>The kernel hands over a redirected connection at once, so only a failure takes this long.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    /// <summary>The kubelet names the API server's Service in every container. Some clusters put a host name there instead.</summary>
    private static IPEndPoint Target =>
        new(IPAddress.TryParse(Environment.GetEnvironmentVariable("KUBERNETES_SERVICE_HOST"), out var address) ? address : NoService, HttpsPort);

    private static IPAddress NoService => new([198, 18, 0, 1]);

    /// <param name="port">Where the rules send the test of this process's user.</param>
    /// <returns>Null if capture holds.</returns>
    public static CaptureFault? Run(int port)
    {
        var target = Target;
        using var listener = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(target.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Loopback : IPAddress.IPv6Loopback, port));
        listener.Listen();

        using var client = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        client.Ttl = CaptureRules.ProofHopLimit;
        client.Blocking = false;
        try
        {
            client.Connect(target);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.WouldBlock)
        {
            // It is under way.
        }
        catch (SocketException)
        {
            return CaptureFault.NotCaptured;
        }

        while (listener.Poll(Patience, SelectMode.SelectRead))
        {
            // After a restart of the sidecar, the app's own connections arrive here too.
            using var arrived = listener.Accept();
            if (PortOf(arrived.RemoteEndPoint) == PortOf(client.LocalEndPoint))
            {
                return FaultOf(OriginalDestination.Of(arrived), target);
            }
        }

        return CaptureFault.NotCaptured;
    }

    private static int? PortOf(EndPoint? endpoint) => (endpoint as IPEndPoint)?.Port;

    private static CaptureFault? FaultOf(IPEndPoint? seen, IPEndPoint dialled) => seen switch
    {
        null => CaptureFault.NotCaptured,
        _ when seen.Equals(dialled) => null,
        _ => CaptureFault.SocketLoadBalancing,
    };
}
