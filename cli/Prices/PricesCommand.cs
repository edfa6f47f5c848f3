using System.CommandLine;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Common.Files;
using Rein.Common.Prices;
using Rein.Sidecar.Face;

namespace Rein.Cli.Prices;

internal static class PricesCommand
{
    private const int MaxSourceBytes = 32 << 20;

    public static Command Create()
    {
        var source = new Argument<string>("source")
        {
            Description = "A file or URL with the data.json of the genai-prices project. By default its latest.",
            Arity = ArgumentArity.ZeroOrOne,
            DefaultValueFactory = _ => GenaiPrices.Url,
        };
        var table = new Option<bool>("--table") { Description = "Print the whole table, in place of a ClusterPolicy with what has changed." };
        var command = new Command("prices", "Print a ClusterPolicy that brings the built-in prices up to date.") { source, table };
        command.SetAction(async (parsed, cancellationToken) =>
        {
            var today = DateOnly.FromDateTime(DateTime.UtcNow);
            var rows = Convert(await ReadAsync(parsed.GetRequiredValue(source), cancellationToken), today);
            var heading = $"# US dollars on {today:O}, from @pydantic/genai-prices (MIT licence, Pydantic Services Inc.).";
            Console.WriteLine(parsed.GetValue(table) ? string.Join('\n', [heading, .. rows.Select(row => $"{row}")]) : Manifest(heading, rows));
        });
        return command;
    }

    /// <summary>A model's rows go together, since they replace all of its built-in ones.</summary>
    private static string Manifest(string heading, List<PriceRow> rows)
    {
        var known = BuiltInPrices.Rows().ToHashSet();
        var changed = rows.GroupBy(row => (row.Provider, row.Models), row => $"{row}").Where(model => !model.All(known.Contains));
        return $"""
            apiVersion: reinmesh.dev/v1alpha1
            kind: ClusterPolicy
            metadata:
              name: prices
            spec:
              models:
                priceTable: |
                  {string.Join("\n      ", changed.SelectMany(model => model).Prepend(heading))}
            """;
    }

    private static List<PriceRow> Convert(byte[] json, DateOnly today)
    {
        const string Fault = "The source is not the data.json of genai-prices, or is of a newer format than this rein reads.";
        try
        {
            var text = json.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? json.AsSpan(Encoding.UTF8.Preamble.Length) : json;
            return GenaiPrices.Read(JsonNode.Parse(text)!.AsArray(), today).ToList() is [_, ..] rows ? rows : throw new UserException(Fault);
        }
        catch (JsonException error)
        {
            throw new UserException($"{Fault} Its JSON is malformed at line {error.LineNumber + 1}.");
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException or NullReferenceException)
        {
            throw new UserException(Fault);
        }
    }

    private static async Task<byte[]> ReadAsync(string source, CancellationToken cancellationToken)
    {
        if (!Uri.TryCreate(source, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            return BoundedInput.Read(source, MaxSourceBytes >> 20);
        }

        try
        {
            using var client = new HttpClient { MaxResponseContentBufferSize = MaxSourceBytes };
            return await client.GetByteArrayAsync(url, cancellationToken);
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            throw new UserException($"Cannot get the prices from {url.Host}: {error.Message}");
        }
    }
}
