using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Calls;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>Short ways to call a model through a mesh.</summary>
internal static class Calls
{
    public const string Providers = "egress: {allow: [{connector: openai}, {connector: anthropic}, {connector: google}]}";

    public const string NoRemoval = """
        {name: no-rm, match: {operation: llm.tool_use, when: "params.name == 'bash' && params.input.command.contains('rm -rf')"},
          action: deny, message: Destructive command.}
        """;

    /// <summary>What every <see cref="Turn"/> costs.</summary>
    public static Usage TurnUsage { get; } = new() { UncachedInput = 60, CachedInput = 40, Output = 20 };

    public static TheoryData<string> EveryApi => [.. Api.All.Keys];

    public static MatrixTheoryData<string, bool> EveryApiAndMode => new(Api.All.Keys, [false, true]);

    public static Task<HttpResponseMessage> AskAsync(this TestMesh mesh, string api, bool stream, string text = "Hi.", string result = "Done.") =>
        mesh.OpenAsync(Api.All[api].Url(stream), Api.All[api].Request(stream, text, result));

    /// <summary>Returns once the response has its headers.</summary>
    public static Task<HttpResponseMessage> OpenAsync(this TestMesh mesh, string url, string json) =>
        mesh.Client.SendAsync(
            new HttpRequestMessage(HttpMethod.Post, url) { Content = new StringContent(json, Encoding.UTF8, "application/json") },
            HttpCompletionOption.ResponseHeadersRead);

    public static Task<string> TextAsync(this HttpResponseMessage response) => response.Content.ReadAsStringAsync().InTime();

    /// <summary>Runs a script whose SDKs find the mesh by its proxy variables, and gives what came of each prompt.</summary>
    public static async Task<JsonObject> RunSdksAsync(this TestMesh mesh, string script, params string[] prompts)
    {
        var environment = new Dictionary<string, string?> { ["NODE_EXTRA_CA_CERTS"] = mesh.CaFile };
        Array.ForEach(["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"], name => environment[name] = mesh.ProxyUrl);
        Array.ForEach(["NO_PROXY", "no_proxy", "OPENAI_BASE_URL", "ANTHROPIC_BASE_URL"], name => environment[name] = null);
        return JsonNode.Parse((await RunningProgram.RunAsync(Tools.Node(script, prompts), environment: environment)).Succeeded())!.AsObject();
    }

    /// <summary>Posts a request that the upstream answers with this reply: a stream if it starts like one, else JSON.</summary>
    public static Task<HttpResponseMessage> ExchangeAsync(this TestMesh mesh, string url, string request, string reply = "{}")
    {
        mesh.Answer(reply);
        return mesh.Client.PostJsonAsync(url, request);
    }

    /// <summary>Gives the queue that the bodies of requests will be put in.</summary>
    public static ConcurrentQueue<string> Answer(this TestMesh mesh, string reply)
    {
        var bodies = new ConcurrentQueue<string>();
        mesh.Upstream.Handler = async context =>
        {
            bodies.Enqueue(await new StreamReader(context.Request.Body).ReadToEndAsync());
            context.Response.ContentType = reply.StartsWith("data:", StringComparison.Ordinal) ? "text/event-stream" : "application/json";
            await context.Response.WriteAsync(reply);
        };
        return bodies;
    }

    public static string Events(params IEnumerable<string> data) => string.Concat(data.Select(each => $"data: {each.ReplaceLineEndings("")}\n\n"));
}
