using Rein.Policy.Scanning;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Keys;

/// <summary>An agent's Credentials, found by the host that they are bound to.</summary>
/// <param name="credentials">The agent's Credentials.</param>
/// <param name="services">Expands short Service names.</param>
/// <param name="earlier">The set that this one replaces.</param>
internal sealed class CredentialSet(IEnumerable<CredentialConfig> credentials, ServiceNames services, CredentialSet? earlier)
{
    private readonly BoundCredential[] _credentials = [.. credentials.Select(credential => Bind(credential, services, earlier))];

    /// <summary>So that a rule on secrets finds these keys, whatever their format.</summary>
    public SecretHints Secrets => field ??= SecretHints.None with
    {
        Known =
        [
            .. from credential in _credentials
               let text = credential.Value?.Aws?.Keys.SecretAccessKey ?? credential.Value?.Text
               where text is not null
               select new KnownSecret(text, "credential"),
        ],
    };

    /// <summary>Finds the Credential for a target, which is null where none applies, or gives the reason that it cannot be sent.</summary>
    public Refusal? Find(Target target, TimeProvider time, out BoundCredential? found)
    {
        found = null;
        foreach (var credential in _credentials)
        {
            if (!credential.IsBoundTo(target))
            {
                continue;
            }

            if (found is not null)
            {
                var message = $"Credentials '{found.Name}' and '{credential.Name}' both apply to {target.Destination}. Remove one.";
                return new Refusal(Reasons.CredentialUnavailable, message);
            }

            found = credential;
        }

        if (found?.Unavailable(time) is { } why)
        {
            return Refusal.NoCredential(found.Name, $"has no value: {why}");
        }

        return found is { Config.AllowPlaintext: false } && !target.Tls
            ? Refusal.NoCredential(found.Name, "is not sent over http://. Use https://, or set spec.allowPlaintext.")
            : null;
    }

    /// <summary>Gives the key for a call that Rein makes itself, which has no subject and no client's signature.</summary>
    public Refusal? Select(Target target, ConnectorInfo connector, TimeProvider time, out InjectedKey? key)
    {
        var refusal = Find(target, time, out var found);
        key = refusal is null && found?.Value is { Aws: null } value ? value.KeyFor(target, connector) : null;
        return refusal is null && found is not null && key is null
            ? Refusal.NoCredential(found.Name, "exchanges tokens or signs for AWS, which works only for the agent's own requests.")
            : refusal;
    }

    private static BoundCredential Bind(CredentialConfig config, ServiceNames services, CredentialSet? earlier)
    {
        var before = earlier?._credentials.FirstOrDefault(each => each.Name == config.Name && each.Config.SourceId == config.SourceId);

        // An operator that has just started may not know yet what we were told by its predecessor.
        if (config.Unread && before?.Value is { } held && Equals(config.AwsSigning, before.Config.AwsSigning))
        {
            config = new CredentialConfig(config) { Value = held.Text, ExpiresAt = before.Config.ExpiresAt };
        }

        // One that is unchanged keeps its subjects' tokens and its cool-down.
        return config.Equals(before?.Config) ? before! : new BoundCredential(config, services);
    }
}
