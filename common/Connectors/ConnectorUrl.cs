using System.Diagnostics.CodeAnalysis;
using Rein.Common.Hosts;
using Rein.Protos;

namespace Rein.Common.Connectors;

/// <summary>A custom connector's base URL.</summary>
/// <param name="Destination">Its host and port.</param>
/// <param name="Tls">Whether it is HTTPS.</param>
/// <param name="PathPrefix">Its path, with no trailing slash.</param>
public sealed record ConnectorUrl(Destination Destination, bool Tls, string PathPrefix)
{
    /// <summary>The host, with the port unless that is the default.</summary>
    public string Authority => Destination.Port == Destination.DefaultPort(Tls) ? Destination.Host.UrlText : Destination.ToString();

    public static ConnectorUrl Parse(string text) =>
        TryParse(text, out var url) ? url : throw new FormatException($"'{text}' is not a connector URL.");

    public static bool TryParse(string text, [NotNullWhen(true)] out ConnectorUrl? url)
    {
        url = null;
        if (!Uri.TryCreate(text, UriKind.Absolute, out var uri) || uri.Scheme is not ("http" or "https"))
        {
            return false;
        }

        var hasExtras = uri.UserInfo.Length + uri.Query.Length + uri.Fragment.Length > 0 || uri.AbsolutePath.Contains('*');
        if (hasExtras || uri.Port == 0 || !HostName.TryParse(uri.Host, out var host))
        {
            return false;
        }

        url = new ConnectorUrl(new Destination(host, uri.Port), uri.Scheme == "https", uri.AbsolutePath.TrimEnd('/'));
        return true;
    }

    /// <summary>The egress rule that covers this URL and everything under it.</summary>
    public EgressRule ToRule(string connector)
    {
        var rule = new EgressRule { Host = Destination.Host.Text, Ports = { (uint)Destination.Port }, Connector = connector };
        if (PathPrefix.Length > 0)
        {
            rule.Paths.Add($"{PathPrefix}/**");
        }

        return rule;
    }
}
