using System.Net;
using k8s;
using k8s.Autorest;
using k8s.Models;
using Rein.Operator.Api;

namespace Rein.Operator.Kube;

/// <summary>One candidate's view of a Lease. Expiry is judged on our own clock, since the holder's may differ.</summary>
/// <param name="api">The API server.</param>
/// <param name="key">The Lease.</param>
/// <param name="identity">This candidate.</param>
/// <param name="isGone">Says that a holder no longer exists, so that its lease need not run out first.</param>
/// <param name="time">The clock.</param>
internal sealed class LeaseLock(KubeApi api, ObjectKey key, string identity, Func<string, bool> isGone, TimeProvider time)
{
    public static readonly TimeSpan Duration = TimeSpan.FromSeconds(10);

    private (string? Version, long At) _observed;

    /// <summary>Takes or renews the lease. False means that another holds it.</summary>
    public async Task<bool> TryHoldAsync(CancellationToken cancellationToken)
    {
        var lease = await FindAsync(cancellationToken);
        if (lease is not null && IsHeldByAnother(lease))
        {
            return false;
        }

        var now = time.GetUtcNow().UtcDateTime;
        var isOurs = lease?.Spec?.HolderIdentity == identity;
        var spec = new V1LeaseSpec
        {
            HolderIdentity = identity,
            LeaseDurationSeconds = (int)Duration.TotalSeconds,
            AcquireTime = isOurs ? lease!.Spec.AcquireTime : now,
            RenewTime = now,
        };
        return await TryWriteAsync(lease, spec, cancellationToken);
    }

    public async Task ReleaseAsync(CancellationToken cancellationToken)
    {
        if (await FindAsync(cancellationToken) is { } lease && lease.Spec?.HolderIdentity == identity)
        {
            await TryWriteAsync(lease, new V1LeaseSpec(), cancellationToken);
        }
    }

    private bool IsHeldByAnother(V1Lease lease)
    {
        if (lease.Metadata.ResourceVersion != _observed.Version)
        {
            _observed = (lease.Metadata.ResourceVersion, time.GetTimestamp());
        }

        return lease.Spec?.HolderIdentity is { Length: > 0 } holder
            && holder != identity
            && !isGone(holder)
            && time.GetElapsedTime(_observed.At) < Duration;
    }

    private async Task<V1Lease?> FindAsync(CancellationToken cancellationToken)
    {
        try
        {
            return await api.Typed.CoordinationV1.ReadNamespacedLeaseAsync(key.Name, key.Namespace, cancellationToken: cancellationToken);
        }
        catch (HttpOperationException error) when (error.Response.StatusCode == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    private async Task<bool> TryWriteAsync(V1Lease? existing, V1LeaseSpec spec, CancellationToken cancellationToken)
    {
        var leases = api.Typed.CoordinationV1;
        var lease = new V1Lease { Metadata = existing?.Metadata ?? new V1ObjectMeta { Name = key.Name }, Spec = spec };
        try
        {
            await (existing is null
                ? leases.CreateNamespacedLeaseAsync(lease, key.Namespace, cancellationToken: cancellationToken)
                : leases.ReplaceNamespacedLeaseAsync(lease, key.Name, key.Namespace, cancellationToken: cancellationToken));
            return true;
        }
        catch (HttpOperationException error) when (error.Response.StatusCode == HttpStatusCode.Conflict)
        {
            return false;
        }
    }
}
