using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rein.Common;

namespace Rein.Sidecar.Face;

/// <summary>A request as a client would send it to the proxy.</summary>
public sealed record ImaginedRequest(string Method, string Url)
{
    public string[] Headers { get; init; } = [];

    public byte[] Body { get; init; } = [];

    /// <summary>Those that its run already has.</summary>
    public string[] Marks { get; init; } = [];

    internal HttpContext ToContext()
    {
        if (!Uri.TryCreate(Url, UriKind.Absolute, out var uri) || uri.Scheme is not ("http" or "https"))
        {
            throw new UserException($"'{Url}' is not an http or https URL. Write it in full, such as https://api.github.com/user.");
        }

        if (Method.Length == 0 || !Method.All(char.IsAsciiLetter))
        {
            throw new UserException($"'{Method}' is not an HTTP method. Use one such as GET or POST.");
        }

        var context = new DefaultHttpContext();
        context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget = Url.Split('#')[0];
        var request = context.Request;
        request.Method = Method.ToUpperInvariant();
        request.Headers.Host = uri.Authority;
        foreach (var header in Headers)
        {
            var parts = header.Split(':', 2, StringSplitOptions.TrimEntries);
            request.Headers.Append(parts[0], parts is [_, var value] ? value : throw new UserException("--header: write it as 'Name: value'."));
        }

        request.Body = new MemoryStream(Body);
        request.ContentLength = Body.Length;
        request.ContentType ??= GuessContentType();
        return context;
    }

    private string? GuessContentType() => Body.AsSpan().TrimStart(" \t\r\n"u8) switch
    {
        [] => null,
        [(byte)'{' or (byte)'[', ..] => "application/json",
        var text when text.Contains((byte)'=') && !text.Contains((byte)' ') => "application/x-www-form-urlencoded",
        _ => "text/plain",
    };
}
