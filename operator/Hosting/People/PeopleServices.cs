using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Access;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Approvals;
using Rein.Operator.Notifications;
using Rein.Operator.Settings;

namespace Rein.Operator.Hosting.People;

/// <summary>Puts together the parts that people deal with: approvals, notifications and the admin API.</summary>
internal static class PeopleServices
{
    /// <summary>The caller adds an <see cref="ApprovalStore"/>, an <see cref="IFleet"/> and an <see cref="IAdminAccess"/>.</summary>
    public static void AddPeople(this IServiceCollection services, ApprovalSettings approvals, NotificationSettings notifications)
    {
        services.AddSingleton(approvals);
        services.AddSingleton<ApprovalOpener>();
        services.AddSingleton<ApprovalDesk>();
        services.AddSingleton<ApprovalKeeper>();
        services.AddSingleton<IAgentAccounts>(provider => provider.GetRequiredService<IFleet>());
        services.AddSingleton<Decisions>();
        services.AddSingleton<HoldService>();

        services.AddSingleton(notifications);
        services.AddSingleton<Notifier>().AddHostedService(provider => provider.GetRequiredService<Notifier>());
        services.AddHostedService<Herald>();
        services.AddSingleton<BlockAnnouncer>();
        services.AddSingleton<SlackActions>();

        services.AddAdminApi();
    }
}
