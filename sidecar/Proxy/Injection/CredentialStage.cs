using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Outside;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Proxy.Injection;

/// <summary>The pipeline's last stage before the upstream: finds the key for a request, and hears how the upstream took it.</summary>
internal sealed class CredentialStage(ICredentialBroker broker, TimeProvider time)
{
    private const string Bearer = "Bearer ";

    /// <summary>Gives <see cref="Keyed"/>, or the reason that the Credential which applies cannot be sent.</summary>
    public async ValueTask<Verdict> SelectAsync(Exchange exchange)
    {
        // The latest config and not the flow's, since a key may be renewed or revoked while a call waits for approval.
        var refusal = exchange.Agent.Snapshot.Config.Credentials.Find(exchange.Target, time, out var credential);
        if (refusal is not null || credential is null)
        {
            return (Verdict?)refusal ?? Keyed.None;
        }

        return credential.Value is { } value ? await UseAsync(exchange, value) : await ExchangeAsync(exchange, credential);
    }

    /// <summary>The 401 itself goes to the client as it is. Rein never sends a request twice.</summary>
    public void NoteResponse(Exchange exchange, InjectedKey? key)
    {
        if (key is { Value: var value } && exchange.Context.Response.StatusCode == StatusCodes.Status401Unauthorized
            && value.NoteRejection(time.GetUtcNow())
            && value.Config.Renewable)
        {
            _ = broker.ReportRejectionAsync(exchange.Agent.Name, value);
        }
    }

    private static string? SubjectOf(HttpRequest request, string header) =>
        request.Headers[header] is [{ } presented]
            ? presented[(presented.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase) ? Bearer.Length : 0)..].Trim()
            : null;

    private ValueTask<Verdict> UseAsync(Exchange exchange, HeldValue value) =>
        value.Aws is null ? new(new Keyed(value.KeyFor(exchange.Target, exchange.Connector))) : SigningKey.PrepareAsync(exchange, value, time);

    private async ValueTask<Verdict> ExchangeAsync(Exchange exchange, BoundCredential credential)
    {
        var header = credential.Config.Exchange.SubjectHeader;
        if (SubjectOf(exchange.Context.Request, header) is not { Length: > 0 } subject)
        {
            return Refusal.NoCredential(credential.Name, $"needs the subject's token, in one {header} header.");
        }

        try
        {
            var agent = exchange.Agent.Name;
            var token = credential.Subjects.GetAsync(subject, () => broker.ExchangeAsync(agent, credential.Name, subject), time.GetUtcNow());
            return await UseAsync(exchange, await token.WaitAsync(exchange.Ended));
        }
        catch (RpcException error)
        {
            var isAnswer = error.StatusCode is StatusCode.FailedPrecondition or StatusCode.PermissionDenied;
            var why = isAnswer ? error.Status.Detail : "the operator cannot be reached.";
            return Refusal.NoCredential(credential.Name, $"has no token for this subject: {why}");
        }
    }
}
