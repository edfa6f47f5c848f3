using System.Text;
using Rein.Sidecar.Core.Records;

namespace Rein.Loopback.Tests.Support;

/// <summary>Traffic for rules to find things in, and the records that it leaves.</summary>
internal static class Samples
{
    public const string Placeholder = "[REDACTED:github-pat]";

    /// <summary>Assembled here, so that no scanner takes it for a real token.</summary>
    public static string Secret { get; } = string.Concat("ghp", "_", "R8dK2mQx7VbN4tLp9WzC", "3yHs6JfA1uEg5oXi");

    public static Task<HttpResponseMessage> PostJsonAsync(this HttpClient client, string url, string json) =>
        client.PostAsync(url, new StringContent(json, Encoding.UTF8, "application/json"));

    public static async Task<TrafficRecord> RecordOfAsync(this TestMesh mesh, HttpResponseMessage response)
    {
        var traceId = response.Header("x-rein-trace-id");
        await Eventually.Holds(() => Assert.Contains(mesh.Records, record => record.TraceId == traceId));
        return mesh.Records.Single(record => record.TraceId == traceId);
    }
}
