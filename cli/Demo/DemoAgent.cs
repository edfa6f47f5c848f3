using System.Net;
using System.Net.Http.Json;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Common.Runs;

namespace Rein.Cli.Demo;

/// <summary>What the agent got back.</summary>
internal sealed record Reply(string Request, int Status, string? Reason, string? Text);

/// <summary>An ordinary HTTPS client behind the proxy. It holds only a placeholder key.</summary>
internal sealed class DemoAgent : IDisposable
{
    public const string Name = "billing-agent";
    public const string UsualPrompt = "Is invoice 1042 paid?";

    /// <summary>The mock model answers it by proposing a destructive command.</summary>
    public const string RiskyPrompt = "Free some disk space.";

    private readonly HttpClient _client;

    public DemoAgent(int proxyPort, string caFile, string name = Name)
    {
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPemFile(caFile);
        _client = new HttpClient(new SocketsHttpHandler
        {
            Proxy = new WebProxy($"http://127.0.0.1:{proxyPort}"),
            SslOptions = new SslClientAuthenticationOptions { CertificateChainPolicy = trust },
        });
        _client.DefaultRequestHeaders.Authorization = new("Bearer", ClientEnvironment.PlaceholderKey);
        _client.DefaultRequestHeaders.Add("x-agent-id", name);
        _client.Timeout = Timeout.InfiniteTimeSpan;
    }

    public Task<Reply> AskAsync(string prompt = UsualPrompt, string model = "gpt-4o", int maxTokens = 1000) =>
        CallAsync(Chat(prompt, model, maxTokens, stream: false));

    public Task<Reply> RefundAsync(string charge, int cents)
    {
        var form = new FormUrlEncodedContent([new("charge", charge), new("amount", $"{cents}"), new("reason", "duplicate")]);
        return CallAsync(new HttpRequestMessage(HttpMethod.Post, "https://api.stripe.com/v1/refunds") { Content = form });
    }

    public Task<Reply> PostAsync(string url, object body) =>
        CallAsync(new HttpRequestMessage(HttpMethod.Post, url) { Content = JsonContent.Create(body) });

    /// <summary>What follows is another task.</summary>
    public void StartRun(string id)
    {
        _client.DefaultRequestHeaders.Remove(RunNames.Header);
        _client.DefaultRequestHeaders.Add(RunNames.Header, id);
    }

    public Task<Reply> GetAsync(string url) => CallAsync(new HttpRequestMessage(HttpMethod.Get, url));

    /// <summary>Reports each piece of streamed text, and returns when the stream is cut.</summary>
    public async Task StreamAsync(Action<string> onText)
    {
        using var response = await _client.SendAsync(Chat(UsualPrompt, "gpt-4o", 1000, stream: true), HttpCompletionOption.ResponseHeadersRead);
        using var lines = new StreamReader(await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync());
        try
        {
            while (await lines.ReadLineAsync() is { } line)
            {
                if (line.Split(' ', 2) is ["data:", var data] && JsonNode.Parse(data)?["choices"]?[0]?["delta"]?["content"] is { } text)
                {
                    onText((string)text!);
                }
            }
        }
        catch (IOException)
        {
            // The block has reset the connection.
        }
    }

    public void Dispose() => _client.Dispose();

    private static HttpRequestMessage Chat(string prompt, string model, int maxTokens, bool stream)
    {
        var body = new { model, stream, max_tokens = maxTokens, messages = new[] { new { role = "user", content = prompt } } };
        return new HttpRequestMessage(HttpMethod.Post, "https://api.openai.com/v1/chat/completions") { Content = JsonContent.Create(body) };
    }

    private async Task<Reply> CallAsync(HttpRequestMessage request)
    {
        using var response = await _client.SendAsync(request);
        var body = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        var error = body["error"] as JsonObject ?? body;
        var text = body["choices"]?[0]?["message"]?["content"] ?? error["message"] ?? body["body"] ?? body["content"] ?? body["status"];
        var reason = response.Headers.TryGetValues("x-rein-reason", out var reasons) ? reasons.First() : null;
        return new Reply($"{request.Method} {request.RequestUri}", (int)response.StatusCode, reason, text?.ToString());
    }
}
