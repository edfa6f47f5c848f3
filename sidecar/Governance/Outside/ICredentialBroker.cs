using Rein.Protos;
using Rein.Sidecar.Core.Keys;

namespace Rein.Sidecar.Governance.Outside;

/// <summary>Whoever fetches and renews the values of Credentials.</summary>
internal interface ICredentialBroker
{
    /// <exception cref="Grpc.Core.RpcException">There is no token for this subject.</exception>
    Task<ExchangeResponse> ExchangeAsync(string agent, string credential, string subjectToken);

    /// <summary>Never throws.</summary>
    Task ReportRejectionAsync(string agent, HeldValue value);
}
