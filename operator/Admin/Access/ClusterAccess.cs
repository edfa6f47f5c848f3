using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using k8s;
using k8s.Models;
using Microsoft.Extensions.Caching.Memory;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Admin.Access;

/// <summary>Leaves both questions to the API server. Its answers are kept briefly, since the dashboard asks every second.</summary>
internal sealed class ClusterAccess(KubeApi api, Logins logins) : IAdminAccess, IDisposable
{
    /// <summary>As long as the API server itself remembers a token. A revoked right lasts this long too.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(10);

    private readonly MemoryCache _answers = new(new MemoryCacheOptions { SizeLimit = 10_000 });

    public string Advice => "Send a Kubernetes token as a bearer token, or use the rein command, which works with any kubeconfig.";

    public Task<Caller?> AuthenticateAsync(string token, CancellationToken cancellationToken) =>
        RememberAsync(
            Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(token))),
            () => LoginToken.Parse(token) is { } login ? logins.FindAsync(login, cancellationToken) : ReviewAsync(token, cancellationToken));

    public Task<bool> MayAsync(Caller caller, Right right, ObjectKey scope, CancellationToken cancellationToken) =>
        RememberAsync((JsonSerializer.Serialize(caller), right, scope), async () =>
        {
            var attributes = new V1ResourceAttributes
            {
                Group = ResourceKind.Group,
                Resource = right.Resource,
                Verb = right.Verb,
                NamespaceProperty = scope.Namespace,
                Name = scope.Name,
            };
            return await api.IsAllowedAsync(caller, attributes, cancellationToken);
        });

    public void Dispose() => _answers.Dispose();

    private async Task<Caller?> ReviewAsync(string token, CancellationToken cancellationToken)
    {
        // With no audience named the token must be one for the API server, which a sidecar's is not.
        var request = new V1TokenReview { Spec = new V1TokenReviewSpec { Token = token } };
        var review = (await api.Typed.AuthenticationV1.CreateTokenReviewAsync(request, cancellationToken: cancellationToken)).Status;
        return review is { Authenticated: true, User: { } user }
            ? new Caller(user.Username) { Uid = user.Uid, Groups = user.Groups, Extra = user.Extra }
            : null;
    }

    private async Task<T> RememberAsync<T>(object question, Func<Task<T>> ask) =>
        (await _answers.GetOrCreateAsync(question, entry =>
        {
            entry.Size = 1;
            entry.AbsoluteExpirationRelativeToNow = Memory;
            return ask();
        }))!;
}
