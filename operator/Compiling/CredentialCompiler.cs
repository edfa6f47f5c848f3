using Google.Protobuf.WellKnownTypes;
using Rein.Operator.Api;
using Rein.Protos;

namespace Rein.Operator.Compiling;

/// <summary>Compiles a Credential.</summary>
internal static class CredentialCompiler
{
    /// <summary>Unlike a Policy, a Credential that names nobody applies to nobody.</summary>
    public static bool Applies(Resource<CredentialSpec> credential, Resource<AgentSpec> agent) =>
        credential.Spec is not { Agents: null, AgentSelector: null } && credential.Spec.Selects(agent.Meta);

    /// <summary>Gives null while its source is yet to be read.</summary>
    public static CredentialConfig? Compile(Resource<CredentialSpec> credential, Catalog catalog, IEnumerable<Resource<PolicySpec>> policies)
    {
        var spec = credential.Spec;
        var target = CredentialTarget.Of(spec, policies);
        var config = new CredentialConfig
        {
            Name = credential.Meta.Name,
            Hosts = { target.Hosts.Select(host => host.Pattern.WithPort(host.Port)) },
            ConnectorUrl = target.ConnectorUrl,
            AllowPlaintext = spec.AllowPlaintext,
        };

        if (!credential.IsValid || target.Fault is not null)
        {
            config.Unavailable = target.Fault ?? Problem.Join(credential.Errors.Take(1));
            return config;
        }

        if (catalog.ValueOf(credential) is not { } value)
        {
            return null;
        }

        config.SourceId = catalog.ReadingOf(credential)!.SourceId;
        SetState(config, spec.Source, value);
        SetInjection(config, spec.Inject);
        return config;
    }

    private static void SetState(CredentialConfig config, CredentialSource source, CredentialValue value)
    {
        switch (value)
        {
            case CredentialValue.Usable usable:
                config.Value = usable.Key;
                config.ExpiresAt = usable.ExpiresAt?.ToTimestamp();
                config.Renewable = source.IsRenewed();
                break;

            case CredentialValue.PerSubject:
                config.Exchange = new TokenExchange { SubjectHeader = source.TokenExchange!.SubjectHeader };
                break;

            case CredentialValue.Unread:
                config.Unread = true;
                break;

            case CredentialValue.Fetching:
                config.Unavailable = $"its {source.KindPath()} has not answered yet.";
                break;

            case CredentialValue.Failed(var problem):
                // The agent reads this, so it is not told what else the Secret holds.
                config.Unavailable = $"its {problem.Path} gives no usable key. Its status, or rein's own output, says why.";
                break;
        }
    }

    private static void SetInjection(CredentialConfig config, InjectSpec? inject)
    {
        switch (inject)
        {
            case { Header: { } header }:
                config.Header = new HeaderInjection { Name = header, Prefix = inject.Prefix ?? "" };
                break;

            case { Basic: { } basic }:
                config.Basic = new BasicInjection { Username = basic.Username };
                break;

            case { Query: { } parameter }:
                config.Query = new QueryInjection { Name = parameter };
                break;

            case { AwsSigV4: { } signing }:
                config.AwsSigning = new AwsSigning { Region = signing.Region ?? "", Service = signing.Service ?? "" };
                break;
        }
    }
}
