using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Takes the presses of the buttons in Slack.</summary>
internal sealed class SlackActions(NotificationSettings settings, ApprovalStore store, Decisions decisions, Notifier notifier, TimeProvider time)
{
    public const string Path = "/slack/actions";

    /// <summary>Approvers go by member ID, because people can change their own names in Slack.</summary>
    public const string UserPrefix = "slack:";

    private readonly SlackSignatures _signatures = new(time);

    public async Task HandleAsync(HttpRequest request)
    {
        if (settings.Slack is not { SigningSecret: { } secret } slack)
        {
            throw AdminError.Unauthorized("Nobody may decide from Slack, since it has no approvers.");
        }

        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        _signatures.Require(request.Headers, body.ToArray(), secret);
        if (Read(body.ToArray()) is not { User.Id: { } member, Actions: [{ Value: not null } action] } press)
        {
            throw AdminError.BadRequest("Expected the payload of one button press.");
        }

        await store.Synced.WaitAsync(request.HttpContext.RequestAborted);
        var answer = slack.Approvers.Contains(member)
            ? await DecideAsync(action, UserPrefix + member)
            : SlackMessages.Aside("You are not one of Rein's approvers, so nothing was decided.");

        // Slack ignores the body of our response. Its URL for answers is on the same host as its webhooks.
        if (Uri.TryCreate(press.ResponseUrl, UriKind.Absolute, out var url)
            && (url.Scheme, url.Authority) == (slack.Url.Scheme, slack.Url.Authority))
        {
            notifier.PostToSlack(url, answer);
        }
    }

    private static Press? Read(byte[] form)
    {
        try
        {
            var payload = QueryHelpers.ParseQuery(Encoding.UTF8.GetString(form)).GetValueOrDefault("payload");
            return JsonSerializer.Deserialize<Press>(payload.ToString(), AdminJson.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static Choice ChoiceOf(Button button) => button.ActionId switch
    {
        SlackMessages.Approve => new Choice(ApprovalDecision.Approve),
        SlackMessages.ApproveForAWhile => new Choice(ApprovalDecision.Approve, SlackMessages.AWhile),
        SlackMessages.Deny => new Choice(ApprovalDecision.Deny),
        _ => throw AdminError.BadRequest("That is not one of Rein's buttons."),
    };

    private async Task<JsonObject> DecideAsync(Button button, string user)
    {
        var approval = button.Value!.Split('/') is [var ns, var name, _] ? store.Find(new ObjectKey(ns, name)) : null;
        if (approval is null || SlackMessages.ButtonValue(ApprovalView.Of(approval, time.GetUtcNow())) != button.Value)
        {
            return SlackMessages.Aside("That call is long over, so nothing was decided.");
        }

        // Slack hangs up after three seconds, and the press should count all the same.
        var (decided, objection) = await decisions.DecideAsync(approval, ChoiceOf(button), user, CancellationToken.None);
        var view = ApprovalView.Of(decided, time.GetUtcNow());
        return objection is null ? SlackMessages.Outcome(Announcements.Of(view).Summary, view) : SlackMessages.Aside(objection.Message);
    }

    private sealed record Press(Member? User, IReadOnlyList<Button>? Actions, string? ResponseUrl);

    private sealed record Member(string? Id);

    private sealed record Button(string? ActionId, string? Value);
}
