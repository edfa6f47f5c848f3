using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Common.Channels;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Renewal;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Kube;
using Rein.Operator.Xds;
using Rein.Protos;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Credentials;

/// <summary>Answers sidecars' calls about their own agent's Credentials. Every replica runs it.</summary>
internal sealed partial class BrokerService(
    Distributor distributor,
    SidecarCallers callers,
    KeyFetcher fetcher,
    IIssuedKeyStore issuedKeys,
    TimeProvider time,
    ILogger<BrokerService> logger) : CredentialBroker.CredentialBrokerBase
{
    private static readonly TimeSpan DefaultCacheTime = TimeSpan.FromMinutes(5);

    public override async Task<ExchangeResponse> Exchange(ExchangeRequest request, ServerCallContext context)
    {
        var (credential, catalog) = await AuthorizeAsync(request.Agent, request.Credential, context);
        if (catalog.ValueOf(credential) is not CredentialValue.PerSubject)
        {
            throw Refuse(StatusCode.FailedPrecondition, "it is not ready to exchange tokens.");
        }

        try
        {
            var started = time.GetUtcNow();
            var token = await fetcher.ExchangeAsync(credential, catalog.ReadingOf(credential)!, request.SubjectToken, context.CancellationToken);
            var limit = Durations.Parse(credential.Spec.Source.RefreshEvery) ?? DefaultCacheTime;
            var cacheFor = RenewalSchedule.UsefulLife(started, token.ExpiresAt, limit);
            return new ExchangeResponse { Token = token.Value, CacheFor = cacheFor!.Value.ToDuration() };
        }
        catch (FetchException error)
        {
            // One subject's failure says nothing of the Credential, so it goes to the caller and not into status.
            LogNotExchanged(credential.Key, error.Message);
            throw Refuse(StatusCode.FailedPrecondition, error.Message);
        }
    }

    public override async Task<RejectionReceipt> ReportRejection(RejectionReport request, ServerCallContext context)
    {
        var (credential, catalog) = await AuthorizeAsync(request.Agent, request.Credential, context);
        if (catalog.Issued.GetValueOrDefault(credential.Key) is { Value: { } value } issued
            && !issued.IsRejected()
            && Rejections.HashOf(value) == request.ValueHash)
        {
            try
            {
                await issuedKeys.MarkRejectedAsync(credential.Key, KeyText.Digest(value), context.CancellationToken);
            }
            catch (Exception error) when (KubeApi.IsFailure(error))
            {
                throw Refuse(StatusCode.Unavailable, "The operator cannot reach the API server.");
            }
        }

        return new RejectionReceipt();
    }

    private static RpcException Refuse(StatusCode code, string message) => new(new GrpcStatus(code, message));

    /// <summary>Gives the Credential only if the caller's config has it, and its agent is not blocked.</summary>
    private async Task<(Resource<CredentialSpec>, Catalog)> AuthorizeAsync(string agentName, string credentialName, ServerCallContext context)
    {
        var sidecar = await callers.IdentifyAsync(context);
        var catalog = distributor.Catalog;
        var subject = new Subject(new ObjectKey(sidecar.Namespace, agentName), sidecar.ServiceAccount);
        var credential = catalog.Credentials.Find(new ObjectKey(sidecar.Namespace, credentialName));

        var isTheirs = distributor.Synced.IsCompleted
            && agentName == (sidecar.Agent ?? agentName)
            && credential is { IsValid: true }
            && !AgentCompiler.CompileState(catalog, subject).StopsEverything
            && CredentialCompiler.Applies(credential, catalog.FindAgent(subject.Agent)!);
        return isTheirs ? (credential!, catalog) : throw Refuse(StatusCode.PermissionDenied, "this agent may not use it now.");
    }

    [LoggerMessage(LogLevel.Information, "Credential {Key} could not exchange a subject's token: {Reason}")]
    private partial void LogNotExchanged(ObjectKey key, string reason);
}
