using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Compiling;
using Rein.Protos;

namespace Rein.Operator.Xds;

internal static class XdsServices
{
    /// <summary>The part of the operator that is the same in a cluster and standalone. The caller adds an <see cref="ISidecarAuthority"/>.</summary>
    public static IServiceCollection AddXds(this IServiceCollection services, Catalog initial)
    {
        services.AddRouting();
        services.AddGrpc(grpc => grpc.MaxSendMessageSize = grpc.MaxReceiveMessageSize = ResourceTypes.MaxMessageBytes);
        services.AddSingleton(new Distributor(initial));
        services.AddSingleton<AckTable>();
        services.AddSingleton<AdsService>();
        services.AddSingleton<HandshakeQueue>();
        return services;
    }
}
