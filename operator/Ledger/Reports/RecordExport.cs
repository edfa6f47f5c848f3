using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsvHelper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>Writes records out for other programs.</summary>
internal static class RecordExport
{
    private static readonly string[] CsvColumns =
    [
        "seq", "time", "namespace", "agent_id", "pod", "verdict", "reason", "policy", "rule", "operation", "method", "host", "port", "path",
        "status", "connector", "credential", "approver", "user_id", "model", "requested_model", "input_tokens", "output_tokens", "cost_usd",
        "latency_ms", "trace_id", "would_deny", "headers", "resource", "user", "message", "count", "hash",
        "run_id", "tool", "rule_message", "marks", "redacted",
    ];

    /// <summary>The record's own fields, with its <c>seq</c> and <c>hash</c>.</summary>
    public static JsonObject ToJson(StoredRecord record)
    {
        var fields = JsonNode.Parse(record.Body)!.AsObject();
        fields.Remove("seq");
        fields.Insert(0, "seq", record.Seq);
        fields["hash"] = record.Hash;
        return fields;
    }

    public static async Task WriteJsonLinesAsync(IAsyncEnumerable<StoredRecord> records, TextWriter output)
    {
        await foreach (var record in records)
        {
            await output.WriteAsync($"{ToJson(record).ToJsonString()}\n");
        }

        await output.FlushAsync();
    }

    public static Task WriteCsvAsync(IAsyncEnumerable<StoredRecord> records, TextWriter output) =>
        WriteCsvAsync(records.Select(ToRow), CsvColumns, output);

    public static async Task WriteCsvAsync(IAsyncEnumerable<JsonObject> rows, string[] columns, TextWriter output)
    {
        await using var csv = new CsvWriter(output, CultureInfo.InvariantCulture, leaveOpen: true);
        Array.ForEach(columns, csv.WriteField);
        await csv.NextRecordAsync();

        await foreach (var fields in rows)
        {
            // Every text is quoted, so that a spreadsheet which splits at semicolons finds no second cell in it.
            foreach (var value in columns.Select(column => fields[column]))
            {
                csv.WriteField(Cell(value), shouldQuote: value is not null && value.GetValueKind() != JsonValueKind.Number);
            }

            await csv.NextRecordAsync();
        }
    }

    private static JsonObject ToRow(StoredRecord record)
    {
        var fields = ToJson(record);
        if (fields.ContainsKey("unpriced"))
        {
            fields["cost_usd"] = "unknown";
        }

        return fields;
    }

    /// <summary>An apostrophe keeps a spreadsheet from running text as a formula.</summary>
    private static string Cell(JsonNode? value)
    {
        var text = value?.GetValueKind() == JsonValueKind.String ? value.GetValue<string>() : value?.ToJsonString() ?? "";
        var couldRun = text is ['\t' or '\r' or '\n', ..] || text.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        return couldRun ? $"'{text}" : text;
    }
}
