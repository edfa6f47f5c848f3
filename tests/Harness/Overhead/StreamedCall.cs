using System.Diagnostics;
using System.Text;

namespace Rein.Harness.Overhead;

/// <summary>Both ends of one streamed call through a subject, on a connection of its own. They share a clock.</summary>
internal sealed class StreamedCall(Subject subject, HttpClient client, ReplyStream provider, StreamReader events) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static async Task<StreamedCall> OpenAsync(Subject subject, ReadingUpstream upstream)
    {
        var client = subject.ClientFor(Upstream.Reading);
        using var request = new HttpRequestMessage(HttpMethod.Post, Upstream.Reading.Url)
        {
            Headers = { { "Authorization", $"Bearer {subject.Key}" }, { "Accept", ReplyStream.MediaType } },
            Content = new StringContent(Calls.Small(streams: true), Encoding.UTF8, "application/json"),
        };

        using var patience = new CancellationTokenSource(Patience);
        var responding = client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, patience.Token);
        var provider = await upstream.AcceptAsync(patience.Token);
        await provider.StartAsync();
        var response = (await responding).EnsureSuccessStatusCode();
        return new StreamedCall(subject, client, provider, new StreamReader(await response.Content.ReadAsStreamAsync()));
    }

    /// <summary>Times one delta from the provider to the client. It must end a word, or secret scanning holds it for the next one.</summary>
    public async Task<double> RelayMsAsync(string text)
    {
        using var patience = new CancellationTokenSource(Patience);
        var sent = await provider.SendTextAsync(text);
        while (await events.ReadLineAsync(patience.Token) is { } line)
        {
            if (line.Contains(text, StringComparison.Ordinal))
            {
                return Stopwatch.GetElapsedTime(sent).TotalMilliseconds;
            }
        }

        throw new InvalidOperationException($"A stream through {subject.Name} ended early.");
    }

    public async Task EndAsync()
    {
        await provider.EndAsync();
        if (!(await events.ReadToEndAsync()).Contains("[DONE]", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"A stream through {subject.Name} did not end as the provider ended it.");
        }

        subject.Answered++;
    }

    public void Dispose()
    {
        events.Dispose();
        client.Dispose();
    }
}
