using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Access;
using Rein.Operator.Approvals;
using Rein.Operator.Hosting.People;
using Rein.Operator.Notifications;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Sets approvals, notifications and the admin API up for one machine.</summary>
internal static class LocalPeople
{
    public static void AddPeople(this IServiceCollection services, StandaloneOptions options)
    {
        var unattended = options.AdminPort is null ? "Nobody can be asked, since this Rein has no admin API. Start it with --admin." : null;
        services.AddPeople(options.Approvals with { Unattended = unattended }, options.Notifications);
        services.AddSingleton<ApprovalStore, LocalApprovals>();
        services.AddSingleton<LocalAgents>().AddSingleton<IFleet>(provider => provider.GetRequiredService<LocalAgents>());
        services.AddSingleton<LocalAccess>().AddSingleton<IAdminAccess>(provider => provider.GetRequiredService<LocalAccess>());
        services.AddHostedService<SoleLeader>();
    }

    /// <summary>Standalone there is no election to win.</summary>
    private sealed class SoleLeader(ApprovalKeeper approvals, BlockAnnouncer blocks) : IHostedService, IDisposable
    {
        private readonly CancellationTokenSource _term = new();
        private Task _duties = Task.CompletedTask;

        public Task StartAsync(CancellationToken cancellationToken)
        {
            _duties = Task.WhenAll(approvals.RunAsync(_term.Token), blocks.RunAsync(_term.Token));
            return Task.CompletedTask;
        }

        public async Task StopAsync(CancellationToken cancellationToken)
        {
            await _term.CancelAsync();
            await _duties.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        public void Dispose() => _term.Dispose();
    }
}
