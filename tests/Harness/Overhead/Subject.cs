using System.Net;
using System.Net.Sockets;

namespace Rein.Harness.Overhead;

/// <summary>One port of the mock provider, and the port on which nginx is its proxy.</summary>
internal sealed record Upstream(string Scheme, int Port, int NginxPort)
{
    public static readonly Upstream Plain = new("http", 8080, 9080);
    public static readonly Upstream Reading = new("http", 8081, 9081);
    public static readonly Upstream Tls = new("https", 8443, 9443);
    public static readonly Upstream Files = new("https", 8444, 9444);

    public string Url => $"{Scheme}://models.test:{Port}{Calls.Path}";
}

/// <summary>A way to the upstream. Each is sent the same URL, and differs in where the client connects.</summary>
internal sealed class Subject(string name, Child? process, Func<Upstream, IPEndPoint> dial) : IDisposable
{
    public static Subject Direct { get; } = new("No proxy", process: null, upstream => IPEndPoint.Parse($"192.0.2.10:{upstream.Port}"));

    public string Name => name;

    public Child? Process => process;

    public string Key { get; init; } = Calls.Key;

    public string[] Headers { get; init; } = [];

    /// <summary>The calls that it has answered with success.</summary>
    public long Answered { get; set; }

    public IPEndPoint Dial(Upstream upstream) => dial(upstream);

    /// <summary>Whatever the URL, it connects to this subject.</summary>
    public HttpClient ClientFor(Upstream upstream) => new(new SocketsHttpHandler
    {
        ConnectCallback = async (_, cancellationToken) =>
        {
            var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            await socket.ConnectAsync(Dial(upstream), cancellationToken);
            return new NetworkStream(socket, ownsSocket: true);
        },
    });

    public void Dispose() => process?.Dispose();
}
