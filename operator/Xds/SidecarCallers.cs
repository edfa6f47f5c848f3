using Grpc.Core;
using Microsoft.Extensions.Caching.Memory;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Xds;

/// <summary>Knows who makes each call about the ledger or a Credential, without a TokenReview for each one.</summary>
internal sealed class SidecarCallers(ISidecarAuthority authority, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan ReviewInterval = TimeSpan.FromMinutes(5);

    /// <summary>While the API server is away, a token that passed is good for as long as a projected token lasts.</summary>
    private static readonly TimeSpan OutageAllowance = TimeSpan.FromHours(1);

    private readonly MemoryCache _reviewed = new(new MemoryCacheOptions());

    public async Task<SidecarIdentity> IdentifyAsync(ServerCallContext context)
    {
        if (AdsService.TokenOf(context) is not { Length: > 0 } token)
        {
            throw new RpcException(new GrpcStatus(StatusCode.Unauthenticated, "A bearer token is required."));
        }

        var known = _reviewed.Get<Review>(token);
        if (known is not null && time.GetElapsedTime(known.At) < ReviewInterval)
        {
            return known.Sidecar;
        }

        try
        {
            var sidecar = await authority.AuthenticateAsync(token, context.CancellationToken);
            return _reviewed.Set(token, new Review(sidecar, time.GetTimestamp()), OutageAllowance).Sidecar;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.Unavailable && known is not null)
        {
            return known.Sidecar;
        }
    }

    public void Dispose() => _reviewed.Dispose();

    private sealed record Review(SidecarIdentity Sidecar, long At);
}
