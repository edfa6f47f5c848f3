using System.Buffers.Text;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rein.Sidecar.Proxy.Routing;

/// <summary>Reads the user name in a Proxy-Authorization header. It is a label, not proof: the password is ignored.</summary>
internal static class ProxyUser
{
    private const string Scheme = "Basic ";

    /// <summary>Inside a tunnel, it is the one on the CONNECT request.</summary>
    public static string? Of(HttpContext context) =>
        context.Features.Get<InterceptedConnection>()?.ProxyUser ?? From(context.Request.Headers.ProxyAuthorization);

    public static string? From(string? header)
    {
        if (header is null || !header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) || !Base64.IsValid(header.AsSpan(Scheme.Length)))
        {
            return null;
        }

        var user = Encoding.UTF8.GetString(Convert.FromBase64String(header[Scheme.Length..])).Split(':')[0];
        return user.Length > 0 ? user : null;
    }
}
