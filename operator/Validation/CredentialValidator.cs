using Rein.Common.Aws;
using Rein.Common.Hosts;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

internal static class CredentialValidator
{
    /// <summary>Headers that frame or route a request, and so cannot carry a key.</summary>
    private static readonly string[] ReservedHeaders =
        ["host", "connection", "content-length", "content-type", "content-encoding", "transfer-encoding", "te", "upgrade", "accept-encoding"];

    public static void Check(CredentialSpec spec, RunMode mode, ProblemList problems)
    {
        CommonChecks.Scope(spec, problems);
        if (spec is { Agents: null, AgentSelector: null })
        {
            problems.Missing("spec", "does not say who gets the key. Set agents, or agentSelector: {} for the whole namespace.");
        }

        CheckTarget(spec, problems);
        SourceValidator.Check(spec.Source, mode, problems);
        CheckHeader(spec.Source.TokenExchange?.SubjectHeader, "spec.source.tokenExchange.subjectHeader", problems);
        CheckSigning(spec, problems);
        if (spec.Inject is { } inject)
        {
            CheckInject(inject, problems);
        }
    }

    private static void CheckTarget(CredentialSpec spec, ProblemList problems)
    {
        if (spec is { Connector: null, Hosts: null or [] })
        {
            problems.Missing("spec", "does not say where the key may go. Set connector or hosts.");
        }
        else if (spec is { Connector: not null, Hosts: not null })
        {
            problems.Error("spec.hosts", "cannot be used together with spec.connector. Keep one of them.");
        }

        if (spec.Connector is { } name)
        {
            CommonChecks.Name(name, "spec.connector", problems);
        }

        foreach (var (index, host) in (spec.Hosts ?? []).Index())
        {
            if (!HostPattern.TryParse(host, out var pattern, out _) || pattern.Network is not null)
            {
                problems.Error($"spec.hosts[{index}]", Advice.ForHost(host));
            }
            else if (pattern.IsWildcard && pattern.Text.Count('.') < 2)
            {
                problems.Error($"spec.hosts[{index}]", $"'{host}' would send the key to strangers. Name a host, or a domain as in *.example.com.");
            }
        }
    }

    /// <summary>Checks a header that carries a key or a subject's token.</summary>
    private static void CheckHeader(string? header, string path, ProblemList problems)
    {
        if (header is not null && (!CommonChecks.IsHttpToken(header) || ReservedHeaders.Contains(header.ToLowerInvariant())))
        {
            problems.Error(path, $"'{header}' cannot carry a key. Use a header such as Authorization or x-api-key.");
        }
    }

    private static void CheckSigning(CredentialSpec spec, ProblemList problems)
    {
        var signing = spec.Inject?.AwsSigV4;
        if (signing is null && spec.Source.Aws?.GivesKeys() == true)
        {
            problems.Missing("spec.source.aws", "needs secretId or parameter. With neither it gives AWS keys, which need inject.awsSigV4.");
        }
        else if (signing is not null && spec.Source.Remote() is TokenClientSpec or GitHubAppSpec)
        {
            problems.Error("spec.inject.awsSigV4", $"needs AWS keys, and {spec.Source.KindPath()} gives a token.");
        }

        foreach (var (field, name) in new[] { ("region", signing?.Region), ("service", signing?.Service) })
        {
            if (name is not null && !AwsSigner.IsScopeName(name))
            {
                problems.Error($"spec.inject.awsSigV4.{field}", $"'{name}' is not an AWS {field}. Use lower-case letters, digits and '-'.");
            }
        }
    }

    private static void CheckInject(InjectSpec inject, ProblemList problems)
    {
        object?[] forms = [inject.Header, inject.Basic, inject.Query, inject.AwsSigV4];
        if (forms.Count(form => form is not null) != 1 || inject is { Header: null, Prefix: not null })
        {
            problems.Missing("spec.inject", "needs one of header, with an optional prefix, basic, query and awsSigV4.");
        }

        CheckHeader(inject.Header, "spec.inject.header", problems);
        if (inject.Query is { } parameter && string.IsNullOrWhiteSpace(parameter))
        {
            problems.Error("spec.inject.query", "is blank. Name the parameter, such as api_key.");
        }

        if (inject.Prefix is { } prefix && !CommonChecks.IsHeaderText(prefix))
        {
            problems.Error("spec.inject.prefix", "cannot go into a header. Use printable ASCII with no line break.");
        }

        if (inject.Basic is { } basic && basic.Username.Contains(':'))
        {
            problems.Error("spec.inject.basic.username", "cannot contain a colon. The key is added as the password.");
        }
    }
}
