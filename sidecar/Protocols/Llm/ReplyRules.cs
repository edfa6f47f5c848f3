using System.Text;
using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A text or the arguments of a tool call, after the rules.</summary>
internal readonly record struct Judged(string Text, Refusal? Refusal = null);

/// <summary>A call for the agent to run, and the denial of it if there is one.</summary>
internal sealed record ProposedCall(string? Id, Refusal? Denial);

/// <summary>Puts the blocks of a reply before the rules, and writes their redactions into the events that are held.</summary>
/// <param name="inspection">The call.</param>
/// <param name="rules">The gate.</param>
/// <param name="reply">The reply that they are of.</param>
/// <param name="repeatsContent">Whether blocks come again in later events. Each is still judged, counted and approved once.</param>
internal sealed class ReplyRules(Inspection inspection, RuleGate rules, Reply reply, bool repeatsContent)
{
    /// <summary>What each has become, or null if it is unchanged.</summary>
    private readonly Dictionary<(string? Id, string Name, string Text), string?>? _judged = repeatsContent ? [] : null;
    private readonly HashSet<object> _toolCalls = [];

    /// <summary>If set, the calls that the agent would run are listed here, and a rule's denial of one ends nothing.</summary>
    public List<ProposedCall>? Proposed { get; set; }

    public async ValueTask<Refusal?> JudgeAsync(ReplyBlock block, CancellationToken cancellationToken)
    {
        if (block.IsTool)
        {
            _toolCalls.Add(repeatsContent && block.Id is { } id ? id : block);
            inspection.Findings.NoteTool(block.Name);
        }

        if (block.Holding == Holding.Ignored)
        {
            return null;
        }

        if (block is { Start: { } start, Streamed.Length: 0, Copies: [] })
        {
            block.Copies.Add(start);
            block.Start = null;
        }

        var final = "";

        // A tool call with no arguments is a call all the same.
        if (block.Streamed.Length > 0 || block is { IsTool: true, Copies: [] })
        {
            var streamed = block.Streamed.ToString();
            var (text, refusal) = await JudgeOnceAsync(block, streamed, cancellationToken);
            if (refusal is not null)
            {
                return refusal;
            }

            if (text != streamed && block.Holding == Holding.Everything)
            {
                Piece.Rewrite(block.Fragments, text);
            }

            final = text;
        }

        foreach (var copy in block.Copies)
        {
            var (text, refusal) = await JudgeOnceAsync(block, copy.Text, cancellationToken);
            if (refusal is not null)
            {
                return refusal;
            }

            if (text != copy.Text)
            {
                copy.Rewrite(text);
            }

            final = text;
        }

        if (block is { IsTool: true, Holding: Holding.Everything })
        {
            EarlyArguments.Align(block, final);
        }

        return null;
    }

    public async ValueTask<Refusal?> JudgeSummaryAsync(string? stopReason, CancellationToken cancellationToken)
    {
        // Gemini and the Responses API have no reason of their own for a turn that ends in a tool call.
        using var summary = new Operation(LlmOperations.Response, Direction.Response)
            .Add("stop_reason", stopReason == StopReasons.EndTurn && _toolCalls.Count > 0 ? StopReasons.ToolUse : stopReason)
            .Add("tool_use_count", _toolCalls.Count);
        return await rules.JudgeAsync(inspection, summary, cancellationToken);
    }

    /// <param name="text">A text, or part of one.</param>
    /// <param name="isExcerpt">Whether it is only a part.</param>
    /// <param name="cancellationToken">Ends a wait for approval.</param>
    public async ValueTask<Judged> JudgeTextAsync(string text, bool isExcerpt, CancellationToken cancellationToken)
    {
        using var operation = new Operation(LlmOperations.Text, Direction.Response) { IsExcerpt = isExcerpt };
        operation.Add("role", "assistant").Add("text", text, mutations =>
        {
            text = mutations[^1].Replaced;
            return true;
        });

        var refusal = await rules.JudgeAsync(inspection, operation, cancellationToken);
        if (!isExcerpt && refusal is null)
        {
            inspection.Agent.Observer?.Invoke(new Observation.Replied(text));
        }

        return new Judged(text, refusal);
    }

    private async ValueTask<Judged> JudgeOnceAsync(ReplyBlock block, string text, CancellationToken cancellationToken)
    {
        var key = (block.Id, block.Name, _judged is not null && block is { IsTool: true, IsFreeForm: false } ? Compact(text) : text);
        if (_judged?.TryGetValue(key, out var known) == true)
        {
            return new Judged(known ?? text);
        }

        var judged = await (block.IsTool ? JudgeToolAsync(block, text, cancellationToken) : JudgeTextAsync(text, false, cancellationToken));
        if (Proposed is not null && block.IsAnswerable && judged.Refusal is null or { IsByRule: true })
        {
            Proposed.Add(new ProposedCall(block.Id, judged.Refusal));
            judged = judged with { Refusal = null };
        }

        _judged?.Add(key, judged.Text == text ? null : judged.Text);
        return judged;
    }

    private async ValueTask<Judged> JudgeToolAsync(ReplyBlock tool, string arguments, CancellationToken cancellationToken)
    {
        byte[] input = tool.IsFreeForm ? [.. "{\"input\":"u8, .. JsonReading.Quote(arguments), (byte)'}']
            : Encoding.UTF8.GetBytes(string.IsNullOrWhiteSpace(arguments) ? "{}" : arguments);

        using var operation = new Operation(LlmOperations.ToolUse, Direction.Response) { CountsAlone = true, Tool = tool.Name };
        operation.Add("name", tool.Name);
        using var parsed = TryParse(input, out var fault);
        if (fault is null)
        {
            operation.Add("input", parsed!.Root, mutations =>
            {
                arguments = tool.IsFreeForm ? mutations[^1].Replaced : Encoding.UTF8.GetString(Mutation.Apply(input, mutations));
                return true;
            });
        }
        else if (inspection.Forecast(operation, ["input"]).RequiresUnknown)
        {
            // Clients repair broken arguments, each in its own way, and then run them. So a call that was cut off goes on with none.
            return (reply.WasCutOff || tool.IsCutOff) && tool.IsBroken
                ? await JudgeToolAsync(tool, "{}", cancellationToken)
                : new Judged(arguments, Refusal.Unreadable("tool call", fault));
        }

        var refusal = await rules.JudgeToolCallAsync(inspection, new ToolCall(tool.Name, input), operation, cancellationToken);
        return new Judged(arguments, refusal);
    }

    /// <summary>Events may lay the same arguments out differently.</summary>
    private static string Compact(string arguments)
    {
        using var parsed = TryParse(Encoding.UTF8.GetBytes(arguments), out _);
        return parsed is { Root.IsObject: true } && !arguments.Contains(@"\u", StringComparison.Ordinal)
            ? Encoding.UTF8.GetString(parsed.Root.ToObject().ToUtf8())
            : arguments;
    }

    private static JsonBody? TryParse(byte[] json, out string? fault)
    {
        try
        {
            var parsed = new JsonBody(json);
            fault = parsed.Source.Length == json.Length && !parsed.Root.IsText ? null : "it is not a JSON object";
            return parsed;
        }
        catch (InvalidDataException error)
        {
            fault = error.Message;
            return null;
        }
    }
}

/// <summary>The values of <c>stop_reason</c> that other providers' reasons are put into.</summary>
internal static class StopReasons
{
    public const string EndTurn = "end_turn";
    public const string ToolUse = "tool_use";

    public static string Of(string reason) => reason.ToLowerInvariant() switch
    {
        "stop" or "completed" => EndTurn,
        "tool_calls" or "function_call" => ToolUse,
        "length" or "max_output_tokens" => "max_tokens",
        "content_filter" or "safety" or "prohibited_content" or "blocklist" or "spii" or "recitation" => "refusal",
        var other => other,
    };
}
