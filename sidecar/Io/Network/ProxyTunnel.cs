using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;
using Rein.Common.Hosts;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Io.Network;

/// <summary>An upstream proxy has not opened a tunnel. The message never has its own words, which could quote a password.</summary>
internal sealed class ProxyException(string message, Exception? cause = null) : IOException(message, cause);

/// <summary>Reaches upstreams through a corporate proxy.</summary>
/// <param name="proxy">The proxy.</param>
/// <param name="network">The way to it.</param>
/// <param name="trust">For one that is itself reached over TLS.</param>
internal sealed class ProxyTunnel(UpstreamProxy proxy, UpstreamNetwork network, Func<SslClientAuthenticationOptions> trust)
{
    private const int MaxHeadBytes = 16 * 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>A connection to the proxy itself.</summary>
    /// <exception cref="ProxyException">There is none to be had.</exception>
    public async ValueTask<Stream> DialAsync(CancellationToken cancellationToken)
    {
        Stream? stream = null;
        try
        {
            var host = HostName.Parse(proxy.Address.Host);
            var addresses = host.Address is { } literal ? [literal] : await network.LookUpAsync(host.Text);
            addresses = addresses is [] ? throw new SocketException((int)SocketError.HostNotFound) : addresses;
            stream = new NetworkStream(await network.ConnectAsync(addresses, proxy.Address.Port, cancellationToken), ownsSocket: true);
            if (proxy.Address.Scheme == Uri.UriSchemeHttps)
            {
                var options = trust();
                options.TargetHost = host.Text;
                stream = new SslStream(stream);
                await ((SslStream)stream).AuthenticateAsClientAsync(options, cancellationToken);
            }

            return stream;
        }
        catch (Exception error) when (error is SocketException or IOException or AuthenticationException)
        {
            stream?.Dispose();
            var why = error is AuthenticationException ? "has a certificate that is not trusted" : "cannot be reached";
            throw new ProxyException($"the upstream proxy {proxy} {why}.", error);
        }
    }

    /// <summary>It asks by name, since a proxy has rules on names, and may be alone in knowing their addresses.</summary>
    /// <exception cref="ProxyException">The proxy has refused, or cannot be reached.</exception>
    public async ValueTask<Stream> OpenAsync(Destination destination, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(Patience);
        var stream = await DialAsync(deadline.Token);
        try
        {
            var login = proxy.Authorization is { } value ? $"Proxy-Authorization: {value}\r\n" : "";
            await stream.WriteAsync(Encoding.ASCII.GetBytes($"CONNECT {destination} HTTP/1.1\r\nHost: {destination}\r\n{login}\r\n"), deadline.Token);
            return await ReadStatusAsync(stream, deadline.Token) switch
            {
                // Wrapped, since an HTTP handler would take TLS to the proxy for TLS to the upstream, and add none.
                >= 200 and < 300 => new PrefixedStream(default, stream),
                407 => throw new ProxyException($"the upstream proxy {proxy} answered 407. Check the user name and password in its URL."),
                var status => throw new ProxyException($"the upstream proxy {proxy} answered {status}."),
            };
        }
        catch
        {
            await stream.DisposeAsync();
            throw;
        }
    }

    /// <summary>A byte at a time, since what follows the head is the upstream's.</summary>
    private async ValueTask<int> ReadStatusAsync(Stream stream, CancellationToken cancellationToken)
    {
        var (head, length) = (new byte[MaxHeadBytes], 0);
        while (length < head.Length && await stream.ReadAsync(head.AsMemory(length, 1), cancellationToken) == 1)
        {
            if (head.AsSpan(0, ++length).EndsWith("\r\n\r\n"u8))
            {
                return head.AsSpan().StartsWith("HTTP/1."u8) && int.TryParse(head.AsSpan("HTTP/1.1 ".Length, 3), out var status) ? status : 0;
            }
        }

        throw new ProxyException($"the upstream proxy {proxy} sent no HTTP answer.");
    }
}
