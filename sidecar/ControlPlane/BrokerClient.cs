using Grpc.Core;
using Grpc.Net.Client;
using Rein.Common.Channels;
using Rein.Protos;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Asks the operator about Credentials. A sidecar that never needs to opens no connection for it.</summary>
internal sealed class BrokerClient(ControlPlaneOptions options) : ICredentialBroker, IDisposable
{
    /// <summary>Longer than the operator waits for a source, so that its account of a timeout is the one that arrives.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private readonly Lazy<GrpcChannel> _channel = new(options.Operator.Connect);

    private CredentialBroker.CredentialBrokerClient Broker => new(_channel.Value);

    public async Task<ExchangeResponse> ExchangeAsync(string agent, string credential, string subjectToken) =>
        await Broker.ExchangeAsync(new ExchangeRequest { Agent = agent, Credential = credential, SubjectToken = subjectToken }, CallOptions());

    public async Task ReportRejectionAsync(string agent, HeldValue value)
    {
        try
        {
            var report = new RejectionReport { Agent = agent, Credential = value.Config.Name, ValueHash = Rejections.HashOf(value.Text) };
            await Broker.ReportRejectionAsync(report, CallOptions());
        }
        catch (Exception error) when (error is RpcException or IOException)
        {
            // It is only a hint. If the value is still rejected after the cool-down, it is given again.
        }
    }

    public void Dispose()
    {
        if (_channel.IsValueCreated)
        {
            _channel.Value.Dispose();
        }
    }

    private CallOptions CallOptions() =>
        new(new Metadata { { "authorization", $"Bearer {options.Operator.ReadToken()}" } }, DateTime.UtcNow + Patience);
}
