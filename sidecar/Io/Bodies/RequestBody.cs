using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>
/// A request's body, read at most once and only if a stage asks. Whatever was read is put back, so the forwarder sends
/// the client's own bytes unless <see cref="Replace"/> was called.
/// </summary>
internal sealed class RequestBody(HttpContext context) : IDisposable
{
    private const int SmallBytes = 4096;

    private static readonly string[] StaleHeaders =
    [
        HeaderNames.ContentEncoding, HeaderNames.TransferEncoding, HeaderNames.ContentMD5, "Digest", "Content-Digest", "Repr-Digest",
        "x-goog-hash", "x-ms-content-crc64",
    ];

    private BufferedBody? _buffered;
    private byte[]? _replacement;
    private JsonBody? _json;
    private bool _isRead;
    private bool _isOnItsWay;

    public bool Exists => context.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody ?? context.Request.ContentLength > 0;

    public string? ContentType => context.Request.ContentType;

    /// <summary>As far as is known, for a body that cannot be read.</summary>
    public long Size => Math.Max(context.Request.ContentLength ?? 0, _buffered?.Sent.Length ?? 0);

    /// <exception cref="InvalidDataException">It cannot be read.</exception>
    public ReadOnlyMemory<byte> Bytes => _replacement ?? (Fault is { } fault ? throw new InvalidDataException(fault) : _buffered!.Decoded);

    /// <exception cref="InvalidDataException">It cannot be read as JSON.</exception>
    public JsonBody Json => _json ??= new JsonBody(Bytes, isUnshared: !_isOnItsWay);

    /// <summary>Set if all that is to be sent is in memory, and its length was declared.</summary>
    public PrefixedStream? Whole =>
        context.Request is { Body: PrefixedStream body, ContentLength: { } length } && body.PrefixLeft == length ? body : null;

    /// <summary>Whether <see cref="Bytes"/> can be read.</summary>
    public bool IsLoaded => _replacement is not null || Fault is null;

    /// <summary>Whether reading it began and did not finish.</summary>
    public bool IsCutShort => _buffered is not null && !_isRead;

    private string? Fault => _isRead ? _buffered!.Fault : "it was not received in full";

    public async ValueTask LoadAsync(int limit, CancellationToken cancellationToken)
    {
        if (_buffered is not null)
        {
            return;
        }

        var request = context.Request;
        _buffered = new BufferedBody(limit);
        if (!Exists)
        {
            _isRead = true;
            return;
        }

        await _buffered.ReadAsync(request.Body, request.ContentLength, request.Headers.ContentEncoding, cancellationToken);
        _isRead = true;
        request.Body = new PrefixedStream(_buffered.Sent.Written, request.Body);
    }

    /// <summary>
    /// Call it just before the body is sent. It loads a small one that has all arrived, so that it can go out in one write with its headers,
    /// and never waits.
    /// </summary>
    public ValueTask LoadIfArrivedAsync()
    {
        _isOnItsWay = true;

        // Reading would answer an Expect header, which is for the upstream to do.
        var request = context.Request;
        var isPlain = HttpProtocol.IsHttp11(request.Protocol) && request.Headers is { Expect.Count: 0, ContentEncoding.Count: 0 };
        var isSmallAndUnread = request is { ContentLength: > 0 and <= SmallBytes, Body: not PrefixedStream };
        if (!isPlain || !isSmallAndUnread || !request.BodyReader.TryRead(out var read))
        {
            return default;
        }

        var hasArrived = read.Buffer.Length == request.ContentLength;
        request.BodyReader.AdvanceTo(read.Buffer.Start);
        return hasArrived ? LoadAsync(SmallBytes, CancellationToken.None) : default;
    }

    /// <summary>The JSON for a caller that can do without it. Undefined if there is none.</summary>
    public JsonElement Peek()
    {
        try
        {
            return Json.Root;
        }
        catch (Exception error) when (error is InvalidDataException or MemoryLimitException)
        {
            return default;
        }
    }

    /// <summary>Sends these bytes instead, with no encoding.</summary>
    public void Replace(byte[] bytes)
    {
        _replacement = bytes;
        _json?.Dispose();
        _json = null;

        var request = context.Request;
        Array.ForEach(StaleHeaders, header => request.Headers.Remove(header));
        AwsChecksums.Renew(request.Headers, bytes);
        request.ContentLength = bytes.Length;
        request.Body = new PrefixedStream(bytes, Stream.Null);
    }

    /// <summary>Sends the edits that were made to <see cref="Json"/>, if there are any.</summary>
    public void SaveEdits()
    {
        if (_json is { IsEdited: true })
        {
            Replace(_json.ToArray());
        }
    }

    /// <summary>Keeps a long reply from holding the request in memory. An upstream may answer before it has read all of it.</summary>
    public void ReleaseIfSent()
    {
        if (context.Request.Body is not PrefixedStream { PrefixLeft: > 0 })
        {
            Dispose();
        }
    }

    public void Dispose()
    {
        _json?.Dispose();
        _buffered?.Dispose();
        (_json, _replacement, _isRead) = (null, null, false);
    }
}
