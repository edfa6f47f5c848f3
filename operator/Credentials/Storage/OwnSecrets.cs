using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Rein.Operator.Kube;
using Rein.Operator.Settings;

namespace Rein.Operator.Credentials.Storage;

/// <summary>Secrets in the operator's own namespace, which is the only one that it may write them in.</summary>
internal sealed class OwnSecrets(KubeApi api, OperatorSettings settings)
{
    private readonly string _path = SecretData.PathIn(settings.Namespace);

    public static string? TextIn(JsonNode? secret, string field) =>
        secret is not null && SecretData.Of(secret).TryGetValue(field, out var bytes) ? Encoding.UTF8.GetString(bytes) : null;

    public WatchTarget OfType(string type) => new(_path) { Fields = $"type={type}" };

    public Task<JsonNode?> FindAsync(string name, CancellationToken cancellationToken) => api.FindAsync($"{_path}/{name}", cancellationToken);

    /// <summary>Sets these fields and leaves the others. A null removes one.</summary>
    public Task UpdateAsync(string name, Dictionary<string, string?> fields, CancellationToken cancellationToken) =>
        api.MergeAsync($"{_path}/{name}", new JsonObject { ["data"] = Encode(fields) }, cancellationToken);

    public async Task SaveAsync(string name, string type, Dictionary<string, string?> fields, CancellationToken cancellationToken)
    {
        try
        {
            await UpdateAsync(name, fields, cancellationToken);
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.NotFound)
        {
            var secret = new JsonObject
            {
                ["metadata"] = new JsonObject { ["name"] = name, ["labels"] = new JsonObject { ["app.kubernetes.io/part-of"] = "rein" } },
                ["type"] = type,
                ["data"] = Encode(fields.Where(field => field.Value is not null)),
            };
            await api.CreateAsync(_path, secret, cancellationToken);
        }
    }

    public Task DeleteAsync(string name, CancellationToken cancellationToken) => api.DeleteAsync($"{_path}/{name}", cancellationToken);

    private static JsonObject Encode(IEnumerable<KeyValuePair<string, string?>> fields)
    {
        var data = new JsonObject();
        foreach (var (name, text) in fields)
        {
            data[name] = text is null ? null : Convert.ToBase64String(Encoding.UTF8.GetBytes(text));
        }

        return data;
    }
}
