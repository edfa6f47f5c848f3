using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Access;
using Rein.Operator.Approvals;
using Rein.Operator.Hosting.People;
using Rein.Operator.Kube;
using Rein.Operator.Notifications;
using Rein.Operator.Settings;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Sets approvals, notifications and the admin API up for a cluster.</summary>
internal static class ClusterPeople
{
    public static void AddPeople(this IServiceCollection services, OperatorSettings settings)
    {
        services.AddPeople(settings.Approvals, NotificationSettings.Read(Environment.GetEnvironmentVariable));
        services.AddSingleton<ClusterApprovals>().AddHostedService(provider => provider.GetRequiredService<ClusterApprovals>());
        services.AddSingleton<ApprovalStore>(provider => provider.GetRequiredService<ClusterApprovals>());
        services.AddSingleton<IFleet, ClusterFleet>();
        services.AddSingleton<IAdminAccess, ClusterAccess>();
        services.AddSingleton<Logins>().AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<Logins>());
        services.AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<ApprovalKeeper>());
        services.AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<BlockAnnouncer>());
        if (settings.AdmitsLogins)
        {
            services.AddSingleton<ILeaderDuty, AdminPortGuests>();
        }
    }
}
