using System.CommandLine;
using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Client;
using Rein.Common;
using Rein.Common.Connectors;

namespace Rein.Cli.Mcp;

internal static class PinsCommand
{
    private const int MaxTools = 1000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static Command Create()
    {
        var server = new Argument<string[]>("server") { Description = "Its URL, or its command after --.", Arity = ArgumentArity.OneOrMore };
        var headers = new Option<string[]>("--header", "-H") { Description = "A header to send, as 'Name: value'.", HelpName = "HEADER" };
        var command = new Command("pins", "Print the pins of an MCP server's tools, for its connector in a Policy.") { server, headers };
        command.SetAction(async (parsed, _) =>
        {
            var tools = await ListAsync(TransportTo(parsed.GetRequiredValue(server), parsed.GetValue(headers) ?? []));
            Console.WriteLine(tools.Count is > 0 and <= MaxTools ? "pins:" : throw new UserException($"It has no tools, or more than {MaxTools}."));
            foreach (var tool in tools.OrderBy(tool => tool.Name, StringComparer.Ordinal))
            {
                // As JSON, whatever a server calls a tool stays one string.
                var digest = ToolDigest.Of(JsonSerializer.SerializeToElement(tool.ProtocolTool, McpJsonUtilities.DefaultOptions));
                Console.WriteLine($"- tool: {JsonSerializer.Serialize(tool.Name)}\n  description: {digest.Description}\n  schema: {digest.Schema}");
            }
        });
        return command;
    }

    private static IClientTransport TransportTo(string[] server, string[] headers)
    {
        if (server is not [var only] || !Uri.TryCreate(only, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            return new StdioClientTransport(new() { Command = server[0], Arguments = server[1..], ShutdownTimeout = TimeSpan.FromSeconds(1) });
        }

        var pairs = headers.Select(header => header.Split(':', 2) is [var name, var value]
            ? KeyValuePair.Create(name.Trim(), value.Trim())
            : throw new UserException("Write a header as 'Name: value'."));
        return new HttpClientTransport(new() { Endpoint = url, AdditionalHeaders = pairs.ToDictionary() });
    }

    private static async Task<IList<McpClientTool>> ListAsync(IClientTransport transport)
    {
        using var deadline = new CancellationTokenSource(Patience);
        try
        {
            await using var client = await McpClient.CreateAsync(transport, cancellationToken: deadline.Token);
            return await client.ListToolsAsync(cancellationToken: deadline.Token);
        }
        catch (Exception error) when (error is McpException or HttpRequestException or IOException or JsonException or OperationCanceledException
            or TimeoutException)
        {
            throw new UserException($"Cannot list the server's tools: {error.Message}");
        }
    }
}
