using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Xds;

namespace Rein.Operator.Credentials.Renewal;

/// <summary>Runs a <see cref="RenewalLoop"/> for each Credential that needs one. In a cluster only the leader does.</summary>
internal sealed class CredentialRenewer(Distributor distributor, IServiceProvider services) : ILeaderDuty
{
    public async Task RunAsync(CancellationToken term)
    {
        await distributor.Synced.WaitAsync(term);

        var changed = new Mailbox();
        void OnChanged(ChangeScope scope)
        {
            if (scope.Agent is null)
            {
                changed.Ring();
            }
        }

        var running = new Dictionary<ObjectKey, Running>();
        distributor.Changed += OnChanged;
        try
        {
            while (true)
            {
                Reconcile(running, changed, term);
                await changed.WaitAsync(term);
            }
        }
        finally
        {
            // The lease is given up only after this, so a refresh token that is being rotated is saved before the next leader reads it.
            distributor.Changed -= OnChanged;
            await Task.WhenAll(running.Values.Select(each => each.Task)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Reconcile(Dictionary<ObjectKey, Running> running, Mailbox changed, CancellationToken term)
    {
        // A value whose Credential has gone still needs its loop, which removes it.
        var catalog = distributor.Catalog;
        var renewed = catalog.Credentials.All.Where(credential => credential.IsValid && credential.Spec.Source.IsRenewed());
        var wanted = renewed.Select(credential => credential.Key).Concat(catalog.Issued.Keys).ToHashSet();

        foreach (var (key, each) in running.ToList())
        {
            if (each.Task.IsCompleted)
            {
                running.Remove(key);
                each.Stop.Dispose();
            }
            else if (wanted.Contains(key))
            {
                each.Loop.Wake();
            }
            else
            {
                each.Stop.Cancel();
            }
        }

        foreach (var key in wanted.Where(key => !running.ContainsKey(key)))
        {
            var loop = ActivatorUtilities.CreateInstance<RenewalLoop>(services, key);
            var stop = CancellationTokenSource.CreateLinkedTokenSource(term);
            running[key] = new Running(loop, stop, Task.Run(() => loop.RunAsync(stop.Token), CancellationToken.None));

            // The Credential may be back by the time that its old loop has ended.
            _ = running[key].Task.ContinueWith(_ => changed.Ring(), TaskScheduler.Default);
        }
    }

    private sealed record Running(RenewalLoop Loop, CancellationTokenSource Stop, Task Task);
}
