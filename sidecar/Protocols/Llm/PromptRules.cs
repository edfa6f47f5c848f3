using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Puts a prompt before the rules: its summary first, then each text and tool result of the whole history.</summary>
internal static class PromptRules
{
    /// <summary>The role of text that is no message.</summary>
    private const string ContextRole = "context";

    private static readonly string[] Operations = [LlmOperations.Request, LlmOperations.Text, LlmOperations.ToolResult];

    /// <summary>Whether a prompt that cannot be read must be refused.</summary>
    public static bool AreRequired(Inspection inspection) =>
        inspection.Config.Models.Restricts || Operations.Any(name => inspection.Forecast(name, Direction.Request).MayIntervene);

    /// <summary>Whether an enforced rule could act on a prompt or on its reply.</summary>
    public static bool AreWatched(Inspection inspection) =>
        Operations.Any(name => inspection.Forecast(name, Direction.Request).MayIntervene) || new ReplyNeeds(inspection, judges: true).IsStrict;

    /// <summary>Resolves the model that a prompt asks for, leaves the call in the inspection, and judges every model that it could run.</summary>
    public static Refusal? JudgeModels(Inspection inspection, Prompt prompt, string? requested, Leg? leg = null)
    {
        var models = inspection.Config.Models;
        inspection.NoteModel(prompt.ToCall(inspection.Connector, leg?.Model ?? models.Resolve(requested), leg?.RequestedModel ?? requested));
        var refusal = leg is null ? models.JudgeUnrouted(requested, inspection.Connector) : leg.Refusal;
        refusal ??= inspection.JudgeModel(inspection.Model!.Model);
        foreach (var fallback in prompt.Fallbacks)
        {
            refusal ??= inspection.JudgeModel(fallback);
        }

        return refusal;
    }

    /// <summary>Leaves the redactions as edits of the body.</summary>
    public static async ValueTask<Refusal?> JudgeAsync(
        Inspection inspection,
        Prompt prompt,
        JsonBody body,
        RuleGate rules,
        CancellationToken cancellationToken)
    {
        rules.NoteResults(inspection, prompt.LatestResults);
        inspection.Agent.Observer?.Invoke(new Observation.Asked(prompt.LatestUserTexts(), prompt.ToolBytes > "[]".Length));
        if (inspection.Rules.Sets.Length == 0)
        {
            return null;
        }

        var quiet = rules.QuietPartsOf(inspection, body);
        foreach (var operation in OperationsOf(inspection, prompt, body, quiet))
        {
            using (operation)
            {
                operation.Unseen = body.Source;
                if (await rules.JudgeAsync(inspection, operation, cancellationToken) is { } refusal)
                {
                    return refusal;
                }
            }
        }

        return null;
    }

    /// <summary>Each is made when its turn comes, so that it shows the redactions made before it, and is judged before the next.</summary>
    private static IEnumerable<Operation> OperationsOf(Inspection inspection, Prompt prompt, JsonBody body, QuietParts quiet)
    {
        // Text that is only stored for a later call has no model.
        if (inspection.Model is not null && inspection.Forecast(LlmOperations.Request, Direction.Request).MayMatch)
        {
            yield return new Operation(LlmOperations.Request) { ScannedBody = inspection.ScannedBody }
                .Add("model", inspection.Model?.Model)
                .Add("requested_model", inspection.Model?.RequestedModel)
                .AddJoined("system", prompt.System, body)
                .Add("token_estimate", prompt.TokenEstimate)
                .Add("tool_result_count", prompt.Parts.Count(part => part is PromptPart.ToolResult))
                .Add("message_count", prompt.MessageCount);
        }

        var onText = inspection.Forecast(LlmOperations.Text, Direction.Request);
        var judgesResults = inspection.Forecast(LlmOperations.ToolResult, Direction.Request).MayMatch;
        foreach (var part in prompt.Parts)
        {
            if (!(part is PromptPart.Text ? onText.MayMatch : judgesResults))
            {
                continue;
            }

            var (text, circumstances) = part switch
            {
                PromptPart.Text said when !body.HasEdited(said.Value) => (said.Value, quiet.CircumstancesOf(LlmOperations.Text, said.Role)),
                PromptPart.ToolResult { Content: [var only], Structured.Exists: false } result when !body.HasEdited(only) =>
                    (only, quiet.CircumstancesOf(LlmOperations.ToolResult, result.ToolName, result.ToolUseId)),
                _ => (default, null),
            };
            if (!quiet.Has(text, circumstances))
            {
                yield return OperationOf(part, inspection, body);
                quiet.NoteIfQuiet(text, circumstances);
            }
        }

        // Where the only rule looks for secrets, and has found none in the whole body, there is nothing more to find.
        var isSettled = inspection.ScannedBody == body && onText is
        {
            MayStop: false, MayLog: false, RedactsPii: false, RedactsPatterns: false, NeedsWholeText: false,
        };
        foreach (var value in onText.MayMatch && !isSettled ? prompt.Context : [])
        {
            // A value may hold a text that a rule has edited.
            var circumstances = body.IsEdited ? null : quiet.CircumstancesOf(LlmOperations.Text, ContextRole, id: nameof(prompt.Context));
            if (quiet.Has(value, circumstances))
            {
                continue;
            }

            List<JsonElement> texts = [];
            Markup.AddTexts(value, texts);
            if (texts is not [])
            {
                yield return new Operation(LlmOperations.Text) { ScannedBody = inspection.ScannedBody }
                    .AddJoined("text", texts, body)
                    .Add("role", ContextRole);
                quiet.NoteIfQuiet(value, circumstances);
            }
        }
    }

    private static Operation OperationOf(PromptPart part, Inspection inspection, JsonBody body)
    {
        if (part is PromptPart.Text text)
        {
            return new Operation(LlmOperations.Text) { ScannedBody = inspection.ScannedBody }.Add("text", text.Value, body).Add("role", text.Role);
        }

        var result = (PromptPart.ToolResult)part;
        var labelled = JoinedText.LabelledIn(inspection.ScannedBody == body ? default : result.Structured);
        return new Operation(LlmOperations.ToolResult) { ScannedBody = inspection.ScannedBody, Labelled = [.. labelled] }
            .Add("tool_name", result.ToolName)
            .Add("tool_use_id", result.ToolUseId)
            .AddJoined("content", result.Content, body);
    }
}
