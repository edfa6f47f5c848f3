using Microsoft.Net.Http.Headers;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Tells the kinds of body apart by their Content-Type.</summary>
internal static class BodyTypes
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    public static bool IsJson(string? contentType) =>
        MediaType(contentType) is var type && (type.EndsWith("/json", AnyCase) || type.EndsWith("+json", AnyCase));

    public static bool IsEventStream(string? contentType) => MediaType(contentType).Equals("text/event-stream", AnyCase);

    public static bool IsUrlEncoded(string? contentType) => MediaType(contentType).Equals("application/x-www-form-urlencoded", AnyCase);

    public static bool IsMultipart(string? contentType) => MediaType(contentType).Equals("multipart/form-data", AnyCase);

    /// <summary>Reads a multipart body as that, and any other as URL-encoded.</summary>
    /// <exception cref="InvalidDataException">The body cannot be read.</exception>
    public static FormFields ReadForm(RequestBody body)
    {
        if (!IsMultipart(body.ContentType))
        {
            return FormFields.OfUrlEncoded(body.Bytes);
        }

        return MediaTypeHeaderValue.TryParse(body.ContentType, out var type)
            && HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 } boundary
            ? FormFields.OfMultipart(body.Bytes, boundary.ToString())
            : throw new InvalidDataException("its multipart type names no boundary");
    }

    private static ReadOnlySpan<char> MediaType(ReadOnlySpan<char> contentType) =>
        (contentType.IndexOfAny(';', ',') is >= 0 and var end ? contentType[..end] : contentType).Trim();
}
