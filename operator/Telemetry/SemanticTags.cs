using System.Diagnostics;
using Rein.Operator.Ledger.Audit;

namespace Rein.Operator.Telemetry;

/// <summary>A record in the terms of OpenTelemetry's HTTP, GenAI and MCP conventions.</summary>
internal sealed class SemanticTags(AuditRecord record)
{
    private const string McpPrefix = "mcp.";

    private static readonly Dictionary<string, string> ProviderNames = new()
    {
        ["google"] = "gcp.gemini",
        ["mistral"] = "mistral_ai",
        ["xai"] = "x_ai",
    };

    private static readonly (string Field, string Tag)[] SpanFields =
    [
        ("pod", "k8s.pod.name"), ("method", "http.request.method"), ("host", "server.address"), ("path", "url.path"), ("user_id", "user.id"),
        ("operation", "rein.operation"), ("policy", "rein.policy"), ("rule", "rein.rule"), ("credential", "rein.credential"),
        ("approver", "rein.approver"), ("requested_model", "rein.requested_model"), ("run_id", "rein.run_id"), ("tool", "rein.tool"),
    ];

    private static readonly (string Field, string Tag)[] SpanCounts =
    [
        ("port", "server.port"), ("status", "http.response.status_code"),
        ("input_tokens", "gen_ai.usage.input_tokens"), ("output_tokens", "gen_ai.usage.output_tokens"),
    ];

    public bool IsModelCall => record.Model.Length > 0;

    public bool IsMcp => record.Text("protocol") == "mcp" && Operation.Length > 0;

    public string SpanName => IsModelCall ? $"{ModelOperation} {record.Model}" : IsMcp ? $"{McpMethod} {Tool}".Trim() : record.Text("method");

    private string Operation => record.Text("operation");

    private string McpMethod => Tool is null ? Operation[McpPrefix.Length..].Replace('.', '/') : "tools/call";

    private string? Tool => Operation.StartsWith(McpPrefix, StringComparison.Ordinal) ? null : Operation;

    private string ModelOperation => record.Text("path") switch
    {
        var path when path.Contains("embed", StringComparison.OrdinalIgnoreCase) => "embeddings",
        var path when path.Contains("generateContent", StringComparison.OrdinalIgnoreCase) => "generate_content",
        var path when path.EndsWith("/completions", StringComparison.Ordinal) && !path.Contains("/chat/") => "text_completion",
        _ => "chat",
    };

    /// <summary>Few enough values for every metric.</summary>
    public TagList ForMetrics()
    {
        var tags = new TagList
        {
            { "k8s.namespace.name", record.Namespace },
            { "gen_ai.agent.name", record.Agent },
            { "rein.verdict", record.Verdict },
        };
        AddIfSet(ref tags, "rein.connector", record.Text("connector"));
        AddIfSet(ref tags, "error.type", record.Text("reason"));

        // A denied call's model or tool is whatever the agent made up, and would fill the metric with series.
        if (record.Verdict == "allowed")
        {
            AddSubject(ref tags);
        }

        return tags;
    }

    public TagList ForSpan()
    {
        var tags = ForMetrics();
        if (record.Verdict != "allowed")
        {
            AddSubject(ref tags);
        }

        foreach (var (field, tag) in SpanFields)
        {
            AddIfSet(ref tags, tag, record.Text(field));
        }

        foreach (var (field, tag) in SpanCounts.Where(count => record.Fields.ContainsKey(count.Field)))
        {
            tags.Add(tag, record.Count(field));
        }

        if (record.CostUsd is { } cost)
        {
            tags.Add("rein.cost_usd", (double)cost);
        }

        return tags;
    }

    private static void AddIfSet(ref TagList tags, string name, string? value)
    {
        if (!string.IsNullOrEmpty(value))
        {
            tags.Add(name, value);
        }
    }

    private void AddSubject(ref TagList tags)
    {
        if (IsModelCall)
        {
            var connector = record.Text("connector");
            tags.Add("gen_ai.operation.name", ModelOperation);
            tags.Add("gen_ai.provider.name", ProviderNames.GetValueOrDefault(connector, connector));
            tags.Add("gen_ai.request.model", record.Model);
        }
        else if (IsMcp)
        {
            tags.Add("mcp.method.name", McpMethod);
            AddIfSet(ref tags, "gen_ai.tool.name", Tool);
            AddIfSet(ref tags, "gen_ai.operation.name", Tool is null ? null : "execute_tool");
        }
    }
}
