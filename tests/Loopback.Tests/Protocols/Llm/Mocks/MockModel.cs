using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>Plays every provider behind a mesh, over HTTP and WebSocket, and keeps the bodies that it was sent.</summary>
internal sealed class MockModel
{
    private readonly Func<string, Turn> _answer;

    /// <param name="mesh">The mesh whose upstream it becomes.</param>
    /// <param name="answer">Gives the turn for a request's body.</param>
    public MockModel(TestMesh mesh, Func<string, Turn> answer)
    {
        _answer = answer;
        mesh.Upstream.Handler = HandleAsync;
    }

    public MockModel(TestMesh mesh, Turn turn)
        : this(mesh, _ => turn)
    {
    }

    public ConcurrentQueue<string> Bodies { get; } = [];

    /// <summary>Awaited after each event of a stream, with its data.</summary>
    public Func<string, HttpContext, Task> AfterEvent { get; init; } = (_, _) => Task.CompletedTask;

    /// <summary>Stays silent after the first event that has this text, until the task completes or the sidecar hangs up.</summary>
    public static Func<string, HttpContext, Task> PauseAt(string text, Task? until = null) => (data, context) =>
        data.Contains(text, StringComparison.Ordinal)
            ? (until ?? new TaskCompletionSource().Task).WaitAsync(context.RequestAborted)
            : Task.CompletedTask;

    private async Task HandleAsync(HttpContext context)
    {
        if (context.WebSockets.IsWebSocketRequest)
        {
            await ConverseAsync(context);
            return;
        }

        var path = context.Request.Path.Value!;
        var body = await new StreamReader(context.Request.Body).ReadToEndAsync();
        Bodies.Enqueue(body);
        var api = Api.All[path.Split('/')[^1] switch
        {
            "responses" => "responses",
            "messages" => "anthropic",
            "completions" => "chat",
            _ => "gemini",
        }];
        if (!path.EndsWith(":streamGenerateContent", StringComparison.Ordinal) && !body.Replace(" ", "").Contains("\"stream\":true"))
        {
            context.Response.ContentType = "application/json";
            await context.Response.WriteAsync(api.Whole(_answer(body)));
            return;
        }

        context.Response.ContentType = "text/event-stream";
        foreach (var data in api.Events(_answer(body)))
        {
            await context.Response.WriteAsync(api.Frame(data));
            await AfterEvent(data, context);
        }
    }

    private async Task ConverseAsync(HttpContext context)
    {
        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        while (await socket.ReceiveTextAsync() is { } message)
        {
            Bodies.Enqueue(message);
            foreach (var data in (string?)JsonNode.Parse(message)!["type"] == "response.create" ? Api.All["responses"].Events(_answer(message)) : [])
            {
                await socket.SendTextAsync(data);
                await AfterEvent(data, context);
            }
        }

        await socket.CloseOutputAsync(socket.CloseStatus!.Value, socket.CloseStatusDescription, context.RequestAborted);
    }
}
