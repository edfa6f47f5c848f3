using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Face;
using Rein.Operator.Face.Cluster;
using Rein.Operator.Views;

namespace Rein.Cli.Targets;

/// <summary>The Rein that a command acts on, and a client for its admin API. Every failure is a <see cref="UserException"/>.</summary>
internal abstract class Target : IDisposable
{
    /// <summary>Under this key, the data of a failure has the status that the server answered with.</summary>
    protected const string StatusKey = "status";

    /// <summary>Null leaves the choice to the server.</summary>
    public string? Namespace { get; init; }

    public bool AllNamespaces { get; init; }

    /// <summary>Sends a request whose address is relative to the admin port, as the user.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        try
        {
            return await TransmitAsync(request, cancellationToken);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !cancellationToken.IsCancellationRequested)
        {
            throw new UserException($"Cannot reach {this}: {error.Message}");
        }
    }

    public Task<T> GetAsync<T>(string route, params (string Name, object? Value)[] query) => CallAsync<T>(HttpMethod.Get, route, null, query);

    public async Task<T> CallAsync<T>(HttpMethod method, string route, object? body, params (string Name, object? Value)[] query)
    {
        using var response = await OpenAsync(method, route, body, query);
        return await ReadAsync<T>(response) ?? throw new UserException($"The answer from {this} is not one of Rein's admin API.");
    }

    /// <summary>Every item of a list, page by page.</summary>
    public async IAsyncEnumerable<T> ListAsync<T>(string route, (string Name, object? Value)[] query)
    {
        string? cursor = null;
        do
        {
            var page = await GetAsync<Page<T>>(route, [.. query, ("limit", AdminProtocol.MaxPageSize), ("cursor", cursor)]);
            foreach (var item in page.Items)
            {
                yield return item;
            }

            cursor = page.Next;
        }
        while (cursor is not null);
    }

    /// <summary>Gives a successful response, with its body unread. Parameters that are null are left out.</summary>
    public async Task<HttpResponseMessage> OpenAsync(HttpMethod method, string route, object? body, (string Name, object? Value)[] query)
    {
        var parameters = query
            .Append((Name: "namespace", Value: AllNamespaces ? AdminProtocol.AllNamespaces : Namespace))
            .DistinctBy(parameter => parameter.Name)
            .Where(parameter => parameter.Value is not null)
            .Select(parameter => KeyValuePair.Create(parameter.Name, (string?)$"{parameter.Value}"));
        using var request = new HttpRequestMessage(method, $"{AdminProtocol.Root[1..]}/{route}{QueryString.Create(parameters)}");
        request.Content = body is null ? null : JsonContent.Create(body, options: AdminProtocol.Json);
        var response = await SendAsync(request, CancellationToken.None);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            // The API server's own errors have a message too.
            var message = (await ReadAsync<ErrorView>(response))?.Message ?? $"The answer from {this} was {(int)response.StatusCode}.";
            throw new UserException(message) { Data = { [StatusKey] = response.StatusCode } };
        }
    }

    /// <summary>Returns once every pod enforces the change, or the time for that is up.</summary>
    public abstract Task<BlockOutcome> SetBlockedAsync(BlockScope scope, bool blocked, string? reason, TimeSpan timeout);

    public abstract void Dispose();

    /// <summary>Names it for a message, such as "the cluster of context prod".</summary>
    public abstract override string ToString();

    protected abstract Task<HttpResponseMessage> TransmitAsync(HttpRequestMessage request, CancellationToken cancellationToken);

    private static async Task<T?> ReadAsync<T>(HttpResponseMessage response)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(await response.Content.ReadAsStreamAsync(), AdminProtocol.Json);
        }
        catch (JsonException)
        {
            return default;
        }
    }
}
