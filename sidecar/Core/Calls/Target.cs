using Rein.Common.Hosts;

namespace Rein.Sidecar.Core.Calls;

/// <summary>Where a request is going, whichever way it came in.</summary>
/// <param name="Destination">What is judged and connected to.</param>
/// <param name="Tls">Whether the upstream connection is HTTPS.</param>
/// <param name="Authority">The Host header to send: some spelling of <paramref name="Destination"/>.</param>
/// <param name="Path">As the client sent it.</param>
/// <param name="Query">As the client sent it, with its question mark, or empty.</param>
internal sealed record Target(Destination Destination, bool Tls, string Authority, string Path, string Query)
{
    private static readonly UriCreationOptions Verbatim = new() { DangerousDisablePathAndQueryCanonicalization = true };

    /// <summary>The path at the sidecar that stands for the connector's URL, if the request came that way.</summary>
    public string? BasePath { get; init; }

    public string Origin => $"{(Tls ? "https" : "http")}://{Destination}";

    public Uri ToUri() => new($"{Origin}{Path}{Query}", in Verbatim);
}
