using System.Net;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Rein.Operator.Settings;

namespace Rein.Operator.Notifications;

/// <summary>Posts to one receiver, in order and off every path that matters. A receiver that is down delays nothing but itself.</summary>
internal sealed partial class Outbox(string receiver, Outbound outbound, TimeProvider time, ILogger logger) : IDisposable
{
    private const int Capacity = 1000;
    private const int Attempts = 6;

    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(30);

    private readonly Channel<Func<HttpRequestMessage>> _queue = Channel.CreateBounded<Func<HttpRequestMessage>>(Capacity);
    private readonly HttpClient _client = new(outbound.CreateHandler(obeysVariables: true)) { Timeout = TimeSpan.FromSeconds(10) };

    /// <param name="build">Called for each attempt, so that a signature's time is fresh.</param>
    public void Add(Func<HttpRequestMessage> build)
    {
        if (!_queue.Writer.TryWrite(build))
        {
            LogDropped(logger, receiver, $"{Capacity} others are waiting");
        }
    }

    public async Task RunAsync(CancellationToken stoppingToken)
    {
        await foreach (var build in _queue.Reader.ReadAllAsync(stoppingToken))
        {
            for (var attempt = 1; await TrySendAsync(build, stoppingToken) is { } failure; attempt++)
            {
                if (attempt == Attempts || !failure.MayPass)
                {
                    LogDropped(logger, receiver, failure.Reason);
                    break;
                }

                var delay = failure.RetryAfter ?? (FirstRetry * Math.Pow(2, attempt - 1));
                await Task.Delay(delay < LongestRetry ? delay : LongestRetry, time, stoppingToken);
            }
        }
    }

    public void Dispose() => _client.Dispose();

    [LoggerMessage(LogLevel.Warning, "A message for {Receiver} was dropped: {Reason}")]
    private static partial void LogDropped(ILogger logger, string receiver, string reason);

    private async Task<Failure?> TrySendAsync(Func<HttpRequestMessage> build, CancellationToken stoppingToken)
    {
        try
        {
            using var request = build();
            using var response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stoppingToken);
            var mayPass = response.StatusCode
                is >= HttpStatusCode.InternalServerError or HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout;
            return response.IsSuccessStatusCode
                ? null
                : new Failure($"it answered {(int)response.StatusCode}", mayPass, response.Headers.RetryAfter?.Delta);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !stoppingToken.IsCancellationRequested)
        {
            return new Failure(error.Message, MayPass: true);
        }
    }

    private sealed record Failure(string Reason, bool MayPass, TimeSpan? RetryAfter = null);
}
