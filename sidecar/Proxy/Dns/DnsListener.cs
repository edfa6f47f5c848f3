using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Hosting;
using Rein.Common.Pods;
using Rein.Sidecar.Io.Network;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Takes the DNS queries that the capture rules redirect, over UDP and TCP.</summary>
internal sealed class DnsListener(DnsResponder responder, ListenerNetwork network) : BackgroundService
{
    private const int MaxQueryBytes = 1500;
    private const int MaxPending = 256;

    private static readonly TimeSpan IdleTimeout = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim _slots = new(MaxPending);
    private Socket[] _sockets = [];

    /// <summary>Binds before it returns, so that the sidecar is never ready without DNS.</summary>
    public override Task StartAsync(CancellationToken cancellationToken)
    {
        _sockets = [.. network.Addresses.Select(Bind)];
        return base.StartAsync(cancellationToken);
    }

    public async Task HandleTcpAsync(ConnectionContext connection)
    {
        var input = connection.Transport.Input.AsStream(leaveOpen: true);
        try
        {
            while (true)
            {
                using var idle = new CancellationTokenSource(IdleTimeout);
                var query = await DnsFraming.ReadAsync(input, idle.Token);
                if (await responder.AnswerAsync(query, overTcp: true, idle.Token) is not { } response)
                {
                    return;
                }

                await connection.Transport.Output.WriteAsync(DnsFraming.Frame(response), idle.Token);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client is done.
        }
    }

    public override void Dispose()
    {
        Array.ForEach(_sockets, socket => socket.Dispose());
        base.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(_sockets.Select(socket => ReceiveAsync(socket, stoppingToken)));

    private Socket Bind(IPAddress address) => network.Bind(new IPEndPoint(address, PodContract.DnsPort), SocketType.Dgram);

    private async Task ReceiveAsync(Socket socket, CancellationToken stoppingToken)
    {
        var buffer = new byte[MaxQueryBytes];
        while (!stoppingToken.IsCancellationRequested)
        {
            await _slots.WaitAsync(stoppingToken);
            var received = await socket.ReceiveFromAsync(buffer, socket.LocalEndPoint!, stoppingToken);
            _ = AnswerAsync(socket, buffer[..received.ReceivedBytes], received.RemoteEndPoint, stoppingToken);
        }
    }

    private async Task AnswerAsync(Socket socket, byte[] query, EndPoint client, CancellationToken stoppingToken)
    {
        try
        {
            if (await responder.AnswerAsync(query, overTcp: false, stoppingToken) is { } response)
            {
                await socket.SendToAsync(response, client, stoppingToken);
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException or OperationCanceledException)
        {
            // A client that misses an answer asks again.
        }
        finally
        {
            _slots.Release();
        }
    }
}
