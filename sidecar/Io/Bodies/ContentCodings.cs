using System.IO.Compression;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>The content encodings that Rein can read.</summary>
internal static class ContentCodings
{
    public const string Unknown = "its content encoding is not gzip, deflate, br or zstd";
    public const string Corrupt = "its compression is corrupt";

    /// <summary>Senders use one. Each costs a decoder, and multiplies what a small body can expand to.</summary>
    private const int MaxCodings = 2;

    /// <summary>8 MiB, the most that RFC 9659 lets a sender use. A frame's header alone makes the decoder allocate its window.</summary>
    private const int MaxZstdWindowLog = 23;

    private const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;

    private static readonly Dictionary<string, Func<Stream, Stream>> Decoders = new(StringComparer.OrdinalIgnoreCase)
    {
        ["identity"] = stream => stream,
        ["gzip"] = stream => new GZipStream(stream, CompressionMode.Decompress),
        ["x-gzip"] = stream => new GZipStream(stream, CompressionMode.Decompress),
        ["deflate"] = stream => new DeflateDecoder(stream),
        ["br"] = stream => new BrotliDecoding(stream),
        ["zstd"] = DecodeZstd,
    };

    /// <summary>Wraps a body in one incremental decoder for each of its encodings. Null if one is unknown, or there are too many.</summary>
    /// <param name="body">As it was sent.</param>
    /// <param name="contentEncoding">The header.</param>
    /// <param name="innerLimit">The most that one decoder may give to another, which could take any amount and give nothing.</param>
    public static Stream? Decode(Stream body, StringValues contentEncoding, long innerLimit = long.MaxValue)
    {
        var codings = contentEncoding.ToString().Split(',', Tidy);
        for (var index = codings.Length - 1; index >= 0; index--)
        {
            if (codings.Length > MaxCodings || !Decoders.TryGetValue(codings[index], out var decoder))
            {
                return null;
            }

            body = index > 0 ? new CappedStream(decoder(body), innerLimit) : decoder(body);
        }

        return body;
    }

    /// <summary>Each decoder has its own way to say that its input is damaged.</summary>
    public static bool IsCorruption(Exception error) =>
        error is InvalidDataException or EndOfStreamException or ZstdSharp.ZstdException

            // Thrown for a zlib header that asks for a dictionary. The type is in no reference assembly.
            or IOException { Source: "System.IO.Compression" };

    /// <summary>Drops from Accept-Encoding whatever we could not decode.</summary>
    public static void OfferOnlyDecodable(HttpRequestMessage request)
    {
        if (!request.Headers.NonValidated.TryGetValues(HeaderNames.AcceptEncoding, out var header))
        {
            return;
        }

        var offers = header.ToString().Split(',', Tidy);
        var decodable = Array.FindAll(offers, offer => Decoders.ContainsKey(offer.Split(';')[0].Trim()));
        if (decodable.Length < offers.Length)
        {
            request.Headers.Remove(HeaderNames.AcceptEncoding);
            request.Headers.TryAddWithoutValidation(HeaderNames.AcceptEncoding, string.Join(", ", decodable.DefaultIfEmpty("identity")));
        }
    }

    private static ZstdSharp.DecompressionStream DecodeZstd(Stream encoded)
    {
        var decoder = new ZstdSharp.DecompressionStream(encoded, leaveOpen: false);
        decoder.SetParameter(ZstdSharp.Unsafe.ZSTD_dParameter.ZSTD_d_windowLogMax, MaxZstdWindowLog);
        return decoder;
    }
}
