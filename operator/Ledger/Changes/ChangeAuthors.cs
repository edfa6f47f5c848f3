using Microsoft.Extensions.Caching.Memory;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Validation;
using Rein.Protos;

namespace Rein.Operator.Ledger.Changes;

/// <summary>
/// Remembers who asked for a change, which only admission sees. A request is not yet a change, so nothing is recorded
/// until the watch shows that very spec at that very generation. Anyone who can reach the webhook can claim to be the API server,
/// so no claim replaces another: the true one comes with every change, and a false one can only stand beside it.
/// </summary>
internal sealed class ChangeAuthors : IDisposable
{
    private const int Capacity = 20_000;
    private const int MaxClaims = 4;
    private const int MaxNameLength = 256;

    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);

    private readonly Lock _lock = new();
    private readonly MemoryCache _users = new(new MemoryCacheOptions { SizeLimit = Capacity });

    /// <summary>Raised for each claim that this replica's webhook gets, so that the other replicas can be told.</summary>
    public event Action<AuthorClaim>? Claimed;

    public void Note(AdmissionRequest request)
    {
        if (request.IsDryRun || !IsAChange(request))
        {
            return;
        }

        var changed = request.IsDeletion ? request.OldObject! : request.Object;
        var meta = ObjectMeta.Of(changed);
        var key = request.IsDeletion ? Key(meta.Uid, ResourceChange.Deleted, "") : Key(meta.Uid, meta.Generation, ResourceReader.DigestOf(changed));
        var claim = new AuthorClaim { Change = key, User = request.UserName is "" ? ChangeLog.UnknownUser : Cut(request.UserName) };
        Add(claim);
        Claimed?.Invoke(claim);
    }

    public void Add(AuthorClaim claim)
    {
        lock (_lock)
        {
            var others = (_users.Get<string[]>(claim.Change) ?? []).Where(user => user != claim.User);
            _users.Set(claim.Change, others.Append(claim.User).TakeLast(MaxClaims).ToArray(), Entry());
        }
    }

    /// <summary>Call it before writing a resource's next generation for a user. The change is then recorded as theirs.</summary>
    public void ActFor(Resource resource, string user) =>
        _users.Set(Key(resource.Meta.Uid, resource.Meta.Generation + 1, "on behalf"), user, Entry());

    /// <summary>The user whom this replica wrote the change for.</summary>
    public string? PrincipalOf(ResourceChange change) => _users.Get<string>(Key(change.Uid, change.Generation, "on behalf"));

    /// <summary>The users who are said to have asked for it.</summary>
    public IReadOnlyList<string> AuthorsOf(ResourceChange change, string specDigest) =>
        _users.Get<string[]>(Key(change.Uid, change.Generation, specDigest)) ?? [];

    public void Dispose() => _users.Dispose();

    /// <summary>Controllers edit finalizers and delete again what is being deleted, and are not thereby its authors.</summary>
    private static bool IsAChange(AdmissionRequest request) => request.OldObject switch
    {
        null => true,
        var old when request.IsDeletion => old["metadata"]?["deletionTimestamp"] is null,
        var old => ResourceReader.DigestOf(old) != ResourceReader.DigestOf(request.Object),
    };

    private static string Key(string uid, long generation, string spec) => $"{Cut(uid)} {generation} {spec}";

    private static string Cut(string text) => string.Concat(text.EnumerateRunes().Take(MaxNameLength));

    private static MemoryCacheEntryOptions Entry() => new() { Size = 1, AbsoluteExpirationRelativeToNow = Memory };
}
