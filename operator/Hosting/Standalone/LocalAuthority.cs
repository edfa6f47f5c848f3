using Grpc.Core;
using Rein.Common.Channels;
using Rein.Operator.Compiling;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Admits the one sidecar in this process. Its token never leaves memory, since other programs can reach the port.</summary>
internal sealed class LocalAuthority(FileSource source, StandaloneOptions options) : ISidecarAuthority
{
    public event Action<string>? PodFinished
    {
        add { }
        remove { }
    }

    public BearerToken Token { get; } = options.Xds is { } xds ? new BearerToken(xds.Token) : BearerToken.Create();

    public Task<SidecarIdentity> AuthenticateAsync(string token, CancellationToken cancellationToken) =>
        Token.Matches(token)
            ? Task.FromResult(new SidecarIdentity(source.Namespace, PodUid: "local"))
            : throw new RpcException(new Grpc.Core.Status(StatusCode.Unauthenticated, "The token is not this process's own."));

    public Task<bool> IsCurrentAsync(Subject subject, CancellationToken cancellationToken) => Task.FromResult(true);

    public bool IsFinished(SidecarIdentity sidecar) => false;
}
