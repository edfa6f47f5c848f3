using System.Net;

namespace Rein.Sidecar.Core.Verdicts;

/// <summary>The outcome of judging a call: a <see cref="Permit"/> or a <see cref="Refusal"/>.</summary>
internal abstract record Verdict;

/// <param name="Policy">The Policy whose allow matched.</param>
/// <param name="Reach">The kinds of address that the allow may lead to.</param>
/// <param name="WouldDeny">The first Policy in audit mode that would have denied this.</param>
internal sealed record Permit(string Policy, Reach Reach, string? WouldDeny = null) : Verdict;

/// <param name="Reason">One of <see cref="Reasons"/>.</param>
/// <param name="Message">A sentence for the person who reads the agent's error.</param>
/// <param name="Policy">The Policy behind the refusal, if one is.</param>
internal sealed record Refusal(string Reason, string Message, string? Policy = null) : Verdict
{
    public static Refusal OutOfMemory { get; } = Overloaded("has no memory free to read this call");

    public int Status { get; init; } = (int)HttpStatusCode.Forbidden;

    /// <summary>The rule behind the refusal, if one is.</summary>
    public string? Rule { get; init; }

    /// <summary>Set when the same call may succeed after this long.</summary>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>Set once it has gone out as the end of a stream, so that no other answer is due.</summary>
    public bool IsDelivered { get; init; }

    /// <summary>Whether a rule decided it, alone or by asking a person. A block, a limit or a fault is not.</summary>
    public bool IsByRule => Reason is Reasons.RuleDenied or Reasons.ApprovalDenied or Reasons.ApprovalExpired;

    public bool IsDenial => Reason is not (Reasons.UpstreamUnreachable or Reasons.ClientClosed);

    /// <summary>What a record and a response call it.</summary>
    public string Outcome => Reason switch
    {
        Reasons.UpstreamUnreachable => "allowed",
        Reasons.ClientClosed => "abandoned",
        _ => "denied",
    };

    /// <summary>For a call whose judging ended in an exception. The message has only its type, since its text could quote a key.</summary>
    public static Refusal Of(Exception error) => error switch
    {
        MemoryLimitException or OutOfMemoryException => OutOfMemory,
        OperationCanceledException or IOException => new(Reasons.ClientClosed, "The client left, or did not send all of its request."),
        _ => Internal(StageFaultException.CauseOf(error)),
    };

    public static Refusal RateLimited(string message, string? policy, TimeSpan retryAfter) =>
        new(Reasons.RateLimited, message, policy) { Status = (int)HttpStatusCode.TooManyRequests, RetryAfter = retryAfter };

    /// <param name="state">The rest of a sentence about the sidecar.</param>
    public static Refusal Overloaded(string state) =>
        new(Reasons.Overloaded, $"Rein's sidecar {state}. Try again, or raise its memory limit.")
        {
            Status = (int)HttpStatusCode.ServiceUnavailable,
            RetryAfter = TimeSpan.FromSeconds(1),
        };

    /// <param name="what">Such as "request" or "reply".</param>
    /// <param name="fault">Such as "it is not valid JSON".</param>
    public static Refusal Unreadable(string what, string fault) =>
        new(Reasons.Uninspectable, $"A Policy needs to read this {what}, and Rein cannot: {fault}.");

    /// <param name="credential">The Credential's name.</param>
    /// <param name="why">The rest of a sentence about it.</param>
    public static Refusal NoCredential(string credential, string why) => new(Reasons.CredentialUnavailable, $"Credential '{credential}' {why}");

    public static Refusal Unreachable(string message) =>
        new(Reasons.UpstreamUnreachable, message) { Status = (int)HttpStatusCode.BadGateway };

    private static Refusal Internal(Exception cause) =>
        new(Reasons.InternalError, $"Rein's sidecar failed with {cause.GetType().Name}, so it did not let this call through.")
        {
            Status = (int)HttpStatusCode.InternalServerError,
        };
}
