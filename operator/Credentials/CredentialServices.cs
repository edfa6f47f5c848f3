using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Renewal;
using Rein.Operator.Credentials.Sources;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Kube;
using Rein.Operator.Settings;

namespace Rein.Operator.Credentials;

/// <summary>Puts Credentials' sources together. The two modes differ only in where things are kept, and in who renews.</summary>
internal static class CredentialServices
{
    public static void AddClusterCredentials(this IServiceCollection services, AllowedEndpoints allowed, Outbound outbound)
    {
        AddShared(services, allowed, outbound);
        services.AddSingleton<OwnSecrets>();
        services.AddSingleton<IOnDemandInputs, ServiceAccountTokens>();
        services.AddSingleton<IIssuedKeyStore, ClusterIssuedKeys>();
        services.AddSingleton<ClusterRefreshTokens>();
        services.AddSingleton<IRefreshTokenStore>(provider => provider.GetRequiredService<ClusterRefreshTokens>());
        services.AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<ClusterRefreshTokens>());
        services.AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<CredentialRenewer>());
    }

    public static void AddLocalCredentials(
        this IServiceCollection services,
        AllowedEndpoints allowed,
        Outbound outbound,
        SealedFiles grants,
        bool fetches)
    {
        AddShared(services, allowed, outbound);
        services.AddSingleton(new GrantFiles(grants));
        services.AddSingleton<IOnDemandInputs, CommandInputs>();
        services.AddSingleton<IIssuedKeyStore, LocalIssuedKeys>();
        services.AddSingleton<IRefreshTokenStore>(new LocalRefreshTokens(grants));
        if (fetches)
        {
            services.AddHostedService<SoleLeader>();
        }
    }

    private static void AddShared(IServiceCollection services, AllowedEndpoints allowed, Outbound outbound)
    {
        services.AddSingleton(allowed);
        services.AddSingleton(_ => new SourceHandler(allowed, outbound));
        services.AddSingleton<OAuthSource>();
        services.AddSingleton<KeyFetcher>();
        services.AddSingleton<CredentialRenewer>();
        services.AddSingleton<BrokerService>();
    }

    private sealed class SoleLeader(CredentialRenewer renewer) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken) => renewer.RunAsync(stoppingToken);
    }
}
