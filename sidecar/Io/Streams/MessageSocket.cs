using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Io.Streams;

/// <summary>One side of a relayed WebSocket, read and written a whole message at a time.</summary>
internal sealed class MessageSocket(WebSocket socket) : IDisposable
{
    private readonly SemaphoreSlim _sending = new(1);

    /// <summary>Covers the latest message, which its receiver holds until it asks for the next.</summary>
    private MemoryBudget.Lease? _lease;

    /// <summary>Completes the client's handshake, in its HTTP/1.1 or HTTP/2 form, with the headers of the upstream's.</summary>
    public static async Task<MessageSocket> AcceptAsync(HttpContext context)
    {
        var response = context.Response;
        response.ContentLength = null;
        Stream stream;
        if (context.Features.Get<IHttpExtendedConnectFeature>() is { IsExtendedConnect: true } connect)
        {
            response.StatusCode = StatusCodes.Status200OK;
            response.Headers.Remove(HeaderNames.SecWebSocketAccept);
            response.Headers.Remove(HeaderNames.Upgrade);
            stream = await connect.AcceptAsync();
        }
        else
        {
            response.Headers.Upgrade = "websocket";
            stream = await context.Features.GetRequiredFeature<IHttpUpgradeFeature>().UpgradeAsync();
        }

        // The socket's own keep-alive frames go on while a call waits for approval.
        var options = new WebSocketCreationOptions { IsServer = true, KeepAliveInterval = EventRelay.KeepAliveInterval };
        return new MessageSocket(WebSocket.CreateFromStream(stream, options));
    }

    public static MessageSocket ToServer(Stream upgraded) =>
        new(WebSocket.CreateFromStream(upgraded, new WebSocketCreationOptions { KeepAliveInterval = EventRelay.KeepAliveInterval }));

    /// <summary>Gives null once the other end has closed.</summary>
    /// <exception cref="InvalidDataException">The message is over the limit.</exception>
    public async ValueTask<(byte[] Bytes, WebSocketMessageType Type)?> ReceiveAsync(int limit, CancellationToken cancellationToken)
    {
        const int ReadSize = 4096;

        MemoryBudget.Shared.Hold(ref _lease, 0);
        using var message = new PooledBuffer();
        while (message.Length <= limit)
        {
            var result = await socket.ReceiveAsync(message.GetMemory(ReadSize), cancellationToken);
            message.Advance(result.Count);
            if (result.EndOfMessage && message.Length <= limit)
            {
                MemoryBudget.Shared.Hold(ref _lease, message.Length);
                return result.MessageType == WebSocketMessageType.Close ? null : (message.Written.ToArray(), result.MessageType);
            }
        }

        throw new InvalidDataException(BufferedBody.TooLarge(limit));
    }

    public async ValueTask SendAsync(ReadOnlyMemory<byte> message, WebSocketMessageType type, CancellationToken cancellationToken)
    {
        await _sending.WaitAsync(cancellationToken);
        try
        {
            await socket.SendAsync(message, type, endOfMessage: true, cancellationToken);
        }
        finally
        {
            _sending.Release();
        }
    }

    /// <summary>Passes on the close that the other side of the relay received.</summary>
    public Task CloseLikeAsync(MessageSocket other, CancellationToken cancellationToken) =>
        socket.CloseOutputAsync(other.CloseStatus, other.CloseStatus == WebSocketCloseStatus.Empty ? null : other.CloseReason, cancellationToken);

    public Task CloseAsync(WebSocketCloseStatus status, string reason, CancellationToken cancellationToken) =>
        socket.CloseOutputAsync(status, reason, cancellationToken);

    public void Abort() => socket.Abort();

    public void Dispose()
    {
        socket.Dispose();
        _sending.Dispose();
        _lease?.Dispose();
    }

    private WebSocketCloseStatus CloseStatus => socket.CloseStatus ?? WebSocketCloseStatus.NormalClosure;

    private string? CloseReason => socket.CloseStatusDescription;
}
