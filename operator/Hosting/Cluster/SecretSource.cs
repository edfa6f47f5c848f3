using System.Net;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Xds;
using Data = System.Collections.Generic.IReadOnlyDictionary<string, byte[]>;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Keeps Credentials' readings current with one watch for each Secret that they name. No other Secret is ever read.</summary>
internal sealed class SecretSource : IDisposable
{
    private static readonly TimeSpan Renewal = TimeSpan.FromMinutes(2);

    /// <summary>How long a Secret that is slow to be read may hold up the rest of its agents' config.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<ObjectKey, Watch> _watches = [];
    private readonly Informers _informers;
    private readonly Distributor _distributor;
    private readonly TimeProvider _time;

    public SecretSource(ResourceSource resources, Informers informers, Distributor distributor, TimeProvider time)
    {
        _informers = informers;
        _distributor = distributor;
        _time = time;
        resources.Replaced += (before, after) =>
        {
            if ((after ?? before) is Resource<CredentialSpec> changed && before?.Meta.Revision != after?.Meta.Revision)
            {
                OnCredential(changed.Key);
            }
        };
    }

    public void Dispose()
    {
        lock (_lock)
        {
            foreach (var watch in _watches.Values)
            {
                watch.Stop.Cancel();
            }
        }
    }

    private static IEnumerable<ObjectKey> SecretsOf(Resource<CredentialSpec> credential) =>
        from input in credential.Spec.Source.Inputs()
        where input.Source.SecretKeyRef is not null
        select credential.Key with { Name = input.Source.SecretKeyRef!.Name };

    private List<Resource<CredentialSpec>> CredentialsIn(string ns) =>
        [.. _distributor.Catalog.Credentials.In(ns).Where(credential => credential.IsValid)];

    private void OnCredential(ObjectKey key)
    {
        lock (_lock)
        {
            var credentials = CredentialsIn(key.Namespace);
            WatchOnly(key.Namespace, [.. credentials.SelectMany(SecretsOf)]);
            ReadAgain(key.Namespace, credentials.Where(credential => credential.Key == key));
        }
    }

    private void OnSecret(ObjectKey secret)
    {
        lock (_lock)
        {
            ReadAgain(secret.Namespace, CredentialsIn(secret.Namespace).Where(credential => SecretsOf(credential).Contains(secret)));
        }
    }

    private void ReadAgain(string ns, IEnumerable<Resource<CredentialSpec>> credentials)
    {
        // A Credential whose own event is yet to come may name a Secret that has no watch.
        bool IsSettled(ObjectKey secret) => _watches.GetValueOrDefault(secret) is { Seen: not null } or { IsOverdue: true };
        InputText? Read(SourceInput input) => _watches[new ObjectKey(ns, input.Source.SecretKeyRef!.Name)].Read(input, ns);

        var changed = credentials
            .Where(credential => SecretsOf(credential).All(IsSettled))
            .Select(credential => KeyValuePair.Create(credential.Key, new SourceReading(credential, Read)))
            .Where(read => read.Value.Fingerprint != _distributor.Catalog.Readings.GetValueOrDefault(read.Key)?.Fingerprint)
            .ToList();
        if (changed.Count > 0)
        {
            _distributor.Update(current => current.WithReadings(changed), ChangeScope.OfNamespace(ns));
        }
    }

    private void WatchOnly(string ns, HashSet<ObjectKey> wanted)
    {
        foreach (var unwanted in _watches.Keys.Where(secret => secret.Namespace == ns && !wanted.Contains(secret)).ToList())
        {
            _watches[unwanted].Stop.Cancel();
            _watches.Remove(unwanted);
        }

        foreach (var secret in wanted.Where(secret => !_watches.ContainsKey(secret)))
        {
            _watches[secret] = Start(secret);
        }
    }

    private Watch Start(ObjectKey secret)
    {
        var watch = new Watch();
        var target = new WatchTarget(SecretData.PathIn(secret.Namespace), secret.Name) { Renewal = Renewal };
        var informer = _informers.Create<Data>(target, (json, _) => SecretData.Of(json), changes =>
        {
            watch.Seen = changes is [var change] ? new Reading(change.After) : watch.Seen is { IsRefused: false } ? watch.Seen : new Reading(null);
            OnSecret(secret);
        });

        // An outage leaves sidecars the keys that they have, but a refusal would never end.
        informer.Failed += error =>
        {
            if (watch.Seen is null && KubeApi.StatusOf(error) == HttpStatusCode.Forbidden)
            {
                watch.Seen = new Reading(null, IsRefused: true);
                OnSecret(secret);
            }
        };
        _ = Task.Run(() => informer.RunAsync(watch.Stop.Token));
        _ = Task.Run(() => LosePatienceAsync(watch, secret));
        return watch;
    }

    private async Task LosePatienceAsync(Watch watch, ObjectKey secret)
    {
        await Task.Delay(Patience, _time);
        if (watch.Seen is null && !watch.Stop.IsCancellationRequested)
        {
            watch.IsOverdue = true;
            OnSecret(secret);
        }
    }

    /// <summary>A Secret's data, which is null if it does not exist or we may not read it.</summary>
    private sealed record Reading(Data? Data, bool IsRefused = false);

    private sealed class Watch
    {
        public CancellationTokenSource Stop { get; } = new();

        /// <summary>Null until the server has answered.</summary>
        public Reading? Seen { get; set; }

        public bool IsOverdue { get; set; }

        public InputText? Read(SourceInput input, string ns) => Seen switch
        {
            null => null,
            { IsRefused: true } => InputText.Forbidden(input, ns),
            var reading => InputText.FromSecret(input, ns, reading.Data),
        };
    }
}
