using Rein.Common.Channels;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Standalone there is one user: the owner of the token's file, who is the one that started Rein.</summary>
internal sealed class LocalAccess(StandaloneOptions options) : IAdminAccess, IDisposable
{
    private readonly BearerToken _token = AdminFiles.LoadOrCreateToken(options.LedgerDirectory ?? options.StateDirectory);
    private readonly string _directory = options.LedgerDirectory ?? options.StateDirectory;

    public string Advice => $"Send the token in {AdminFiles.Token} as a bearer token.";

    public Task<Caller?> AuthenticateAsync(string token, CancellationToken cancellationToken) =>
        Task.FromResult(_token.Matches(token) ? new Caller(Environment.UserName) : null);

    public Task<bool> MayAsync(Caller caller, Right right, ObjectKey scope, CancellationToken cancellationToken) => Task.FromResult(true);

    /// <summary>Lets the rein command find the port, until this is disposed.</summary>
    public void Advertise(int port) => AdminFiles.WriteAddress(_directory, port);

    public void Dispose()
    {
        if (!options.IsIdle)
        {
            AdminFiles.RemoveAddress(_directory);
        }
    }
}
