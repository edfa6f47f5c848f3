using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Rein's messages in Slack. Every piece is a <c>plain_text</c> object, in which nothing is a link, a mention or markup.</summary>
internal static class SlackMessages
{
    public const string Approve = "approve";
    public const string ApproveForAWhile = "approve_15m";
    public const string Deny = "deny";
    public const string AWhile = "15m";

    /// <summary>Slack refuses a section of more than 3,000 characters.</summary>
    private const int MaxSectionLength = 2800;

    /// <summary>Null for what is no news in Slack: a press of a button has already replaced its message.</summary>
    public static JsonObject? For(Announcement announcement, bool withButtons) => announcement.Data switch
    {
        ApprovalView { Status: ApprovalView.Pending } approval =>
            Compose(announcement.Summary, [.. Details(approval), .. Actions(approval, withButtons)]),
        ApprovalView { Approver: { } approver } when approver.StartsWith(SlackActions.UserPrefix, StringComparison.Ordinal) => null,
        _ => Compose(announcement.Summary, []),
    };

    /// <summary>Takes the place of the message whose button was pressed.</summary>
    public static JsonObject Outcome(string summary, ApprovalView approval)
    {
        var message = Compose(summary, Details(approval));
        message["replace_original"] = true;
        return message;
    }

    /// <summary>Shown only to the person who pressed.</summary>
    public static JsonObject Aside(string text)
    {
        var message = Compose(text, []);
        message["response_type"] = "ephemeral";
        message["replace_original"] = false;
        return message;
    }

    /// <summary>Names can come back once an Approval is deleted. With the time, an old button cannot decide a new call.</summary>
    public static string ButtonValue(ApprovalView approval) => $"{approval.Namespace}/{approval.Id}/{approval.RequestedAt.UtcTicks}";

    private static JsonObject Compose(string summary, IEnumerable<JsonObject> blocks) => new()
    {
        // The text of the notification, which Slack parses whatever the blocks are.
        ["text"] = summary.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;"),
        ["mrkdwn"] = false,
        ["unfurl_links"] = false,
        ["unfurl_media"] = false,
        ["blocks"] = new JsonArray([Section(summary), .. blocks]),
    };

    private static IEnumerable<JsonObject> Details(ApprovalView approval)
    {
        yield return Section(approval.Params);
        if (approval.Params.Length > MaxSectionLength)
        {
            yield return Section($"These parameters are cut short. Read them first: rein approvals {approval.Id} -n {approval.Namespace}");
        }

        var expiry = approval.ExpiresAt.UtcDateTime.ToString("HH:mm:ss", CultureInfo.InvariantCulture);
        var origin = $"Rule {approval.Rule} of Policy {approval.Policy}. Approval {approval.Id}, which expires at {expiry} UTC. {approval.Message}";
        yield return new JsonObject { ["type"] = "context", ["elements"] = new JsonArray(Text(origin.TrimEnd())) };
    }

    private static IEnumerable<JsonObject> Actions(ApprovalView approval, bool withButtons)
    {
        JsonObject Button(string action, string label) =>
            new() { ["type"] = "button", ["action_id"] = action, ["text"] = Text(label), ["value"] = ButtonValue(approval) };

        var (once, deny) = (Button(Approve, "Approve once"), Button(Deny, "Deny"));
        (once["style"], deny["style"]) = ("primary", "danger");
        var elements = new JsonArray(once, deny, Button(ApproveForAWhile, "Approve this action for 15 minutes"));
        return withButtons ? [new JsonObject { ["type"] = "actions", ["elements"] = elements }] : [];
    }

    private static JsonObject Section(string text) => new() { ["type"] = "section", ["text"] = Text(text) };

    private static JsonObject Text(string text)
    {
        var shown = text.Length <= MaxSectionLength
            ? text
            : $"{text[..(MaxSectionLength - (char.IsLowSurrogate(text[MaxSectionLength]) ? 1 : 0))]}…";
        return new JsonObject { ["type"] = "plain_text", ["text"] = Legible.Text(shown), ["emoji"] = false };
    }
}
