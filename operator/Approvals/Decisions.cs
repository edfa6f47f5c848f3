using Rein.Common;
using Rein.Operator.Api;

namespace Rein.Operator.Approvals;

/// <summary>What a person chose.</summary>
internal sealed record Choice(ApprovalDecision Decision, string? For = null, string? Comment = null);

/// <summary>Why a choice cannot be taken.</summary>
internal sealed record Objection(ObjectionKind Kind, string Message);

internal enum ObjectionKind
{
    Malformed,
    NotAllowed,
    TooLate,
}

/// <summary>The rules for deciding, which are the same for kubectl, the admin API and Slack.</summary>
internal sealed class Decisions(ApprovalStore store, IAgentAccounts agents, TimeProvider time)
{
    private const int MaxCommentLength = 500;

    private static readonly TimeSpan CatchUp = TimeSpan.FromSeconds(1);

    public Objection? Check(Approval approval, Choice choice, string user)
    {
        var accounts = agents.ServiceAccountsOf(approval.Agent).Append(approval.Spec.ServiceAccount);
        if (accounts.Any(account => user == $"system:serviceaccount:{approval.Key.Namespace}:{account}"))
        {
            return new Objection(ObjectionKind.NotAllowed, $"{user} is the service account of agent '{approval.Spec.Agent}', so it may not decide.");
        }

        if (FindMistake(choice) is { } mistake)
        {
            return new Objection(ObjectionKind.Malformed, mistake);
        }

        var now = time.GetUtcNow();
        var state = approval.StateAt(now);
        var isWithdrawal = choice.Decision == ApprovalDecision.Deny && approval.IsOpenAt(now);
        if (state == ApprovalState.Pending || isWithdrawal)
        {
            return null;
        }

        var outcome = state switch
        {
            ApprovalState.Expired => "has expired.",
            ApprovalState.Cancelled => $"was cancelled. {approval.Status.Cancellation}",
            _ => $"was already {state.ToString().ToLowerInvariant()} by {approval.Spec.DecidedBy}.",
        };
        return new Objection(ObjectionKind.TooLate, $"Approval '{approval.Key.Name}' {outcome}");
    }

    /// <summary>Decides for a user whom the caller has authenticated and authorised. Gives the Approval as it then stands.</summary>
    public async Task<(Approval Approval, Objection? Objection)> DecideAsync(
        Approval approval, Choice choice, string user, CancellationToken cancellationToken)
    {
        while (true)
        {
            if (Check(approval, choice, user) is { } objection)
            {
                return (approval, objection);
            }

            var spec = approval.Spec with
            {
                Decision = choice.Decision,
                For = choice.For,
                Comment = choice.Comment,
                DecidedBy = user,
                DecidedAt = time.GetUtcNow().UtcDateTime,
            };
            if (await store.TryWriteAsync(approval, spec, cancellationToken))
            {
                return (approval with { Spec = spec }, null);
            }

            if (await ReadNewerAsync(approval, cancellationToken) is not { } newer || newer.Spec.RequestedAt != spec.RequestedAt)
            {
                return (approval, new Objection(ObjectionKind.TooLate, $"Approval '{approval.Key.Name}' was deleted."));
            }

            approval = newer;
        }
    }

    private static string? FindMistake(Choice choice) => choice switch
    {
        { For: not null, Decision: ApprovalDecision.Deny } => "'for' goes only with an approval.",
        { For: { } text } when !(Durations.Parse(text) <= Approval.Longest) => $"'{text}' is not a duration of up to 24h, such as 15m.",
        { Comment.Length: > MaxCommentLength } => $"A comment may have {MaxCommentLength} characters at most.",
        _ => null,
    };

    private async Task<Approval?> ReadNewerAsync(Approval stale, CancellationToken cancellationToken)
    {
        var changed = store.NextChange;
        if (store.Find(stale.Key) == stale)
        {
            await changed.WaitAsync(CatchUp, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return store.Find(stale.Key);
    }
}
