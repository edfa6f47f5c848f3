using System.Net;
using System.Text;

namespace Rein.Common.Hosts;

/// <summary>A proxy through which all traffic must leave, and the hosts that are reached without it. Printing it shows no password.</summary>
public sealed class UpstreamProxy : IWebProxy
{
    /// <summary>Holds the URL for a process, so that its password is in no argument or settings file.</summary>
    public const string UrlVariable = "REIN_UPSTREAM_PROXY";

    /// <summary>Holds the hosts that are reached directly, divided by commas.</summary>
    public const string BypassVariable = "REIN_UPSTREAM_PROXY_BYPASS";

    private readonly HostPattern[] _bypass;

    private UpstreamProxy(Uri url, HostPattern[] bypass)
    {
        (Url, _bypass) = (url.OriginalString, bypass);
        Address = new Uri(url.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped));
        if (url.UserInfo.Length > 0)
        {
            var parts = Array.ConvertAll($"{url.UserInfo}{(url.UserInfo.Contains(':') ? "" : ":")}".Split(':', 2), Uri.UnescapeDataString);
            Credentials = new NetworkCredential(parts[0], parts[1]);
            Authorization = $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(string.Join(':', parts)))}";
        }
    }

    /// <summary>With any user name and password.</summary>
    public string Url { get; }

    public Uri Address { get; }

    public IEnumerable<string> Bypass => _bypass.Select(pattern => pattern.Text);

    /// <summary>The value of <c>Proxy-Authorization</c>, if it has a user.</summary>
    public string? Authorization { get; }

    public ICredentials? Credentials { get; set; }

    /// <param name="url">Such as <c>http://user:password@proxy.example.com:3128</c>.</param>
    /// <param name="bypass">Names, patterns such as <c>*.example.com</c> or <c>.example.com</c>, and address ranges.</param>
    /// <exception cref="FormatException">One of them is not valid. The message never quotes the URL.</exception>
    public static UpstreamProxy Parse(string url, IEnumerable<string> bypass)
    {
        if (!Uri.TryCreate(url.Trim(), UriKind.Absolute, out var uri) || uri is not { Scheme: "http" or "https", PathAndQuery: "/", Fragment: "" })
        {
            throw new FormatException("The upstream proxy must be a URL such as http://user:password@proxy.example.com:3128, with no path.");
        }

        static HostPattern Read(string text) => HostPattern.TryParse(text.StartsWith('.') ? $"*{text}" : text, out var pattern)
            ? pattern
            : throw new FormatException($"'{text}' cannot bypass the upstream proxy. Write a host, *.example.com or a range such as 10.0.0.0/8.");

        return new UpstreamProxy(uri, [.. bypass.Select(Read)]);
    }

    /// <summary>Null if neither the arguments nor the variables name one.</summary>
    /// <exception cref="UserException">It is not valid.</exception>
    public static UpstreamProxy? FromEnvironment(string? url = null, string? bypass = null)
    {
        url ??= Environment.GetEnvironmentVariable(UrlVariable);
        var hosts = (bypass ?? Environment.GetEnvironmentVariable(BypassVariable) ?? "").Split(',', StringSplitOptions.TrimEntries);
        try
        {
            return string.IsNullOrEmpty(url) ? null : Parse(url, hosts.Where(host => host.Length > 0));
        }
        catch (FormatException error)
        {
            throw new UserException(error.Message);
        }
    }

    /// <summary>Loopback never goes through it, since there it would mean the proxy's own machine.</summary>
    /// <param name="host">As it was named.</param>
    /// <param name="addresses">Those that it is known to have.</param>
    public bool Carries(HostName host, IEnumerable<IPAddress> addresses) => host.Text != "localhost"
        && !addresses.Select(HostName.Of).Prepend(host)
            .Any(each => (each.Address is { } address && IPAddress.IsLoopback(address)) || Array.Exists(_bypass, pattern => pattern.Matches(each)));

    public Uri? GetProxy(Uri destination) => Address;

    public bool IsBypassed(Uri host) => HostName.TryParse(host.Host, out var name) && !Carries(name, []);

    public override string ToString() => Address.Authority;
}
