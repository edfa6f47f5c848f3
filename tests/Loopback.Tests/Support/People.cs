using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Rein.Cli.Standalone;
using Rein.Operator.Hosting.Standalone;

namespace Rein.Loopback.Tests.Support;

/// <summary>What people do to a mesh: through its admin API, and with the real CLI.</summary>
internal static class People
{
    /// <summary>Allows api.test, and holds whatever goes to its /pay.</summary>
    public static string HoldsPayments(string more = "") => Yaml.Policy($$"""
        egress: {allow: [{host: api.test}]}
        rules: [{name: ask, match: {operation: http.request, when: "params.path == '/pay'"}, action: require_approval, message: It is money.}]
        {{more}}
        """);

    public static Task<HttpResponseMessage> PayAsync(
        this TestMesh mesh, string json = """{"amount":5}""", CancellationToken cancellationToken = default) =>
        mesh.Client.PostAsync("https://api.test/pay", new StringContent(json, null, "application/json"), cancellationToken).InTime();

    /// <summary>A client whose addresses are relative to /api/v1/.</summary>
    public static HttpClient Admin(this TestMesh mesh, string? token = null) => new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"http://127.0.0.1:{mesh.Mesh.Operator.AdminPort}/api/v1/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", token ?? File.ReadAllText(Path.Combine(mesh.StateDirectory, "admin-token"))) },
    };

    public static async Task<JsonNode> AdminGetAsync(this TestMesh mesh, string route)
    {
        using var admin = mesh.Admin();
        return await (await admin.GetAsync(route)).EnsureSuccessStatusCode().JsonAsync();
    }

    /// <summary>Waits until a list has this many items, and gives them.</summary>
    public static async Task<JsonNode[]> ItemsAsync(this TestMesh mesh, string route, int count)
    {
        JsonNode[] items = [];
        await Eventually.Holds(async () => Assert.Equal(count, (items = [.. (await mesh.AdminGetAsync(route))["items"]!.AsArray()!]).Length));
        return items;
    }

    /// <summary>Waits until exactly one call is pending, and gives its id.</summary>
    public static async Task<string> PendingAsync(this TestMesh mesh) => (string)(await mesh.ItemsAsync("approvals?status=pending", 1))[0]["id"]!;

    public static Task<HttpResponseMessage> DecideAsync(
        this TestMesh mesh, string id, string decision, string? duration = null, string? comment = null) =>
        mesh.Admin().PostAsJsonAsync($"approvals/{id}", new { decision, @for = duration, comment });

    public static async Task SetStatusAsync(this TestMesh mesh, string status, string? reason = null) =>
        (await mesh.Admin().PutAsJsonAsync($"agents/{TestMesh.Agent}", new { status, reason })).EnsureSuccessStatusCode();

    public static MeshOptions WithOperator(this MeshOptions options, Func<StandaloneOptions, StandaloneOptions> configure) =>
        options with { ConfigureOperator = hosted => configure(options.ConfigureOperator(hosted)) };

    public static Task<Outcome> ReinAsync(this TestMesh mesh, params string[] arguments) =>
        ReinCli.RunAsync([.. arguments, "--state", mesh.StateDirectory]);
}
