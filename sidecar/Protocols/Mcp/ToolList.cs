using System.Text.Json;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Takes out of a server's list the tools that could never be called, that have changed, or whose description a rule denies.</summary>
/// <param name="inspection">The request for the list.</param>
/// <param name="services">The gate, the pins and the recorder.</param>
/// <param name="isAllowedAction">Whether the egress rules allow a tool.</param>
internal sealed class ToolList(Inspection inspection, McpServices services, Func<string, bool> isAllowedAction)
{
    public const string Describe = "mcp.tool.describe";

    /// <summary>A server could otherwise fill the ledger with one list.</summary>
    private const int MaxRecords = 20;

    private static readonly NameSet NotProse = new("name required $schema icons");

    private int _records;

    public async ValueTask FilterAsync(JsonBody body, JsonElement tools, CancellationToken cancellationToken)
    {
        var (kept, isEdited) = (new List<byte[]>(), false);
        foreach (var tool in tools.Items)
        {
            using var own = new JsonBody(tool.Raw.ToArray());
            var isKept = tool.Get("name").Text is not { } name || await KeepsAsync(name, own, cancellationToken);
            kept.AddRange(isKept ? [own.ToArray()] : []);
            isEdited |= !isKept || own.IsEdited;
        }

        if (isEdited)
        {
            body.Replace(tools, [(byte)'[', .. kept.SelectMany((tool, index) => index == 0 ? tool : tool.Prepend((byte)',')), (byte)']']);
        }
    }

    private async ValueTask<bool> KeepsAsync(string name, JsonBody tool, CancellationToken cancellationToken)
    {
        if (!isAllowedAction(name) || inspection.Forecast(name, Direction.Request).IsSurelyDenied)
        {
            return false;
        }

        var started = services.Recorder.Start();
        var own = new Inspection(
            inspection.Agent, inspection.Config, inspection.Connector)
        { Carrier = inspection.Carrier, Protocol = inspection.Protocol };
        var refusal = services.Pins.JudgeListed(own, name, tool.Root) ?? await JudgeDescriptionAsync(own, name, tool, cancellationToken);
        if ((refusal is not null || own.Matches is not null) && _records++ < MaxRecords)
        {
            own.NoteOperation(name);
            services.Recorder.Call(own, attempt: null, refusal, credential: null, started);
        }

        return refusal is null;
    }

    private async ValueTask<Refusal?> JudgeDescriptionAsync(Inspection own, string name, JsonBody tool, CancellationToken cancellationToken)
    {
        if (!own.Forecast(Describe, Direction.Response).MayMatch)
        {
            return null;
        }

        // All that a model reads of it, the descriptions in its schemas too.
        List<JsonElement> texts = [];
        Markup.AddTexts(tool.Root, texts, NotProse);
        using var operation = new Operation(Describe, Direction.Response) { IsIncidental = true };
        operation.Add("name", name).AddJoined("description", texts, tool);
        return await services.Rules.JudgeAsync(own, operation, cancellationToken);
    }
}
