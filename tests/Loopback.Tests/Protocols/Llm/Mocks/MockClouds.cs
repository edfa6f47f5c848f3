using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>Plays Bedrock, Cohere and Ollama, and the services that carry another vendor's API.</summary>
internal sealed class MockClouds
{
    private readonly Func<string, Turn> _answer;

    public MockClouds(TestMesh mesh, Func<string, Turn> answer)
    {
        _answer = answer;
        mesh.Upstream.Handler = HandleAsync;
    }

    public ConcurrentQueue<string> Bodies { get; } = [];

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text);

    private async Task HandleAsync(HttpContext context)
    {
        var body = await new StreamReader(context.Request.Body).ReadToEndAsync();
        Bodies.Enqueue(body);
        var (turn, path) = (_answer(body), context.Request.Path.Value!);
        var streams = path.Contains("stream", StringComparison.OrdinalIgnoreCase) || body.Contains("\"stream\":true");
        var api = Api.All[path.Contains("anthropic") ? "anthropic" : path.Contains("gemini") ? "gemini" : "chat"];
        var (type, reply) = (path.Split('/'), streams) switch
        {
            ([.., "converse"], _) => ("application/json", Text(ConverseApi.Whole(turn))),
            ([.., "converse-stream"], _) => (ConverseApi.EventStream, ConverseApi.Stream(turn)),
            ([.., "invoke-with-response-stream"], _) => (ConverseApi.EventStream, ConverseApi.Chunks(api.Events(turn))),
            ([.., "v2", "chat"], false) => ("application/json", Text(CohereApi.Whole(turn))),
            ([.., "v2", "chat"], true) => ("text/event-stream", Text(CohereApi.Stream(turn))),
            ([.., "api", "chat"], false) => ("application/json", Text(OllamaApi.Whole(turn))),
            ([.., "api", "chat"], true) => ("application/x-ndjson", Text(OllamaApi.Stream(turn))),
            (_, false) => ("application/json", Text(api.Whole(turn))),
            (_, true) => ("text/event-stream", Text(api.Stream(turn))),
        };
        context.Response.ContentType = type;
        await context.Response.Body.WriteAsync(reply);
    }
}
