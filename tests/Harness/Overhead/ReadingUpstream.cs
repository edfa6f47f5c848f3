using System.Buffers;
using System.Diagnostics;
using System.Text;
using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Rein.Harness.Overhead;

/// <summary>The mock provider for what nginx cannot play: it reads the whole of a request before it answers, and it streams.</summary>
internal sealed class ReadingUpstream : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly Channel<ReplyStream> _streams = Channel.CreateUnbounded<ReplyStream>();

    public ReadingUpstream()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.ListenAnyIP(Upstream.Reading.Port));
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    public Task StartAsync() => _app.StartAsync();

    /// <summary>The next call that asked for a stream, for the caller to write.</summary>
    public ValueTask<ReplyStream> AcceptAsync(CancellationToken cancellationToken) => _streams.Reader.ReadAsync(cancellationToken);

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        await context.Request.BodyReader.CopyToAsync(Stream.Null).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (context.Request.Headers.Authorization != $"Bearer {Calls.Key}")
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        }
        else if (context.Request.Headers.Accept == ReplyStream.MediaType)
        {
            var stream = new ReplyStream(context.Response);
            await _streams.Writer.WriteAsync(stream);
            await stream.Ended;
        }
        else
        {
            context.Response.ContentType = "application/json";
            var reply = context.Request.Path == AgentTurns.Path ? AgentTurns.Reply : Calls.Reply;
            context.Response.ContentLength = reply.Length;
            await context.Response.WriteAsync(reply);
        }
    }
}

/// <summary>The provider's end of a streamed reply.</summary>
internal sealed class ReplyStream(HttpResponse response)
{
    public const string MediaType = "text/event-stream";

    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Ended => _ended.Task;

    public Task StartAsync()
    {
        response.ContentType = MediaType;
        return response.Body.FlushAsync();
    }

    /// <summary>Gives the timestamp at which it was sent.</summary>
    public Task<long> SendTextAsync(string text) => SendAsync(Chunk($$"""[{"index":0,"delta":{"content":"{{text}}"},"finish_reason":null}]"""));

    public async Task EndAsync()
    {
        await SendAsync(Chunk("""[{"index":0,"delta":{},"finish_reason":"stop"}]"""));
        await SendAsync(Chunk($"[],\"usage\":{Calls.Usage}"));
        await SendAsync("[DONE]");
        _ended.SetResult();
    }

    private static string Chunk(string choices) =>
        $$"""{"id":"chatcmpl-1","object":"chat.completion.chunk","created":1700000000,"model":"bench-model","choices":{{choices}}}""";

    private async Task<long> SendAsync(string data)
    {
        response.BodyWriter.Write(Encoding.UTF8.GetBytes($"data: {data}\n\n"));
        var sent = Stopwatch.GetTimestamp();
        await response.BodyWriter.FlushAsync();
        return sent;
    }
}
