using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Rein.Common.Aws;
using Rein.Common.Channels;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;

namespace Rein.Sidecar.Core.Keys;

/// <summary>One value of a Credential, the forms that it has been sent in, and whether an upstream has rejected it.</summary>
internal sealed class HeldValue
{
    private readonly ConcurrentDictionary<KeyForm, InjectedKey> _keys = new();
    private long _quietUntil;

    /// <exception cref="FormatException">It is to sign with, and is not AWS keys.</exception>
    public HeldValue(CredentialConfig config, string text)
    {
        Config = config;
        Text = text;
        if (config.AwsSigning is not null)
        {
            var keys = AwsKeys.Parse(text) ?? throw new FormatException($"Credential '{config.Name}' does not hold AWS keys.");
            Aws = (keys, new KeyMask(keys.SecretAccessKey, keys.SessionToken));
        }
    }

    public CredentialConfig Config { get; }

    public string Text { get; }

    /// <summary>Set when the value signs requests and is not itself sent.</summary>
    public (AwsKeys Keys, KeyMask Mask)? Aws { get; }

    public bool WasRejected => Volatile.Read(ref _quietUntil) != 0;

    /// <summary>True for the first rejection in each cool-down, which is the one worth telling the operator.</summary>
    public bool NoteRejection(DateTimeOffset now)
    {
        var quietUntil = Volatile.Read(ref _quietUntil);
        return now.UtcTicks >= quietUntil
            && Interlocked.CompareExchange(ref _quietUntil, (now + Rejections.CoolDown).UtcTicks, quietUntil) == quietUntil;
    }

    public InjectedKey KeyFor(Target target, ConnectorInfo? connector)
    {
        var form = Config.InjectionCase switch
        {
            CredentialConfig.InjectionOneofCase.Header => new KeyForm.Header(Config.Header.Name, Config.Header.Prefix),
            CredentialConfig.InjectionOneofCase.Basic => new KeyForm.Basic(Config.Basic.Username),
            CredentialConfig.InjectionOneofCase.Query => new KeyForm.Query(Config.Query.Name),
            _ => KeyForm.UsedBy(connector, target, this),
        };
        return _keys.GetOrAdd(form, static (form, value) => value.In(form), this);
    }

    private InjectedKey In(KeyForm form) => form switch
    {
        KeyForm.Header(var name, var prefix) => new HeaderKey(this, name, prefix, Text),
        KeyForm.Basic(var user) => new HeaderKey(this, "Authorization", "Basic ", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{Text}"))),
        KeyForm.Query(var parameter) => new QueryKey(this, parameter),
        _ => throw new UnreachableException(),
    };
}
