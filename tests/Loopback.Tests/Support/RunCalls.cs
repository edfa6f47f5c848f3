using System.Text;
using Rein.Common.Runs;

namespace Rein.Loopback.Tests.Support;

/// <summary>Requests that name their run.</summary>
internal static class RunCalls
{
    /// <summary>A GET, or with a body a POST. Returns once the response has its headers.</summary>
    public static Task<HttpResponseMessage> InRunAsync(this TestMesh mesh, string run, string url, string? json = null)
    {
        var request = new HttpRequestMessage(json is null ? HttpMethod.Get : HttpMethod.Post, url)
        {
            Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json"),
        };
        request.Headers.TryAddWithoutValidation(RunNames.Header, run);
        return mesh.Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public static async Task<string> VerdictInRunAsync(this TestMesh mesh, string run, string url, string? json = null)
    {
        using var response = await mesh.InRunAsync(run, url, json);
        await response.Content.LoadIntoBufferAsync();
        return response.Verdict();
    }
}
