using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

internal static class EgressRuleValidator
{
    public static void Check(EgressRuleSpec rule, string path, bool isDeny, ProblemList problems)
    {
        string?[] targets = [rule.Connector, rule.Host, rule.Cidr];
        switch (targets.Count(target => target is not null))
        {
            case 0:
                problems.Missing(path, "names nothing. Give it a connector, a host or a cidr.");
                break;

            case > 1:
                problems.Error(path, "has more than one of connector, host and cidr. Split it into a rule for each.");
                break;
        }

        CheckConnector(rule, path, problems);
        var hostPort = CheckHost(rule, path, problems);
        CheckCidr(rule.Cidr, $"{path}.cidr", problems);
        CheckPorts(rule, hostPort, path, isDeny, problems);
        CheckRequests(rule, path, problems);
    }

    /// <summary>For lists of globs over the names of actions or models.</summary>
    public static void CheckNames(IReadOnlyList<string>? globs, string path, ProblemList problems) =>
        CheckEach(globs, path, glob => glob.Length > 0 && glob == glob.Trim(), "is blank or has white space around it.", problems);

    private static void CheckConnector(EgressRuleSpec rule, string path, ProblemList problems)
    {
        CommonChecks.Name(rule.Connector, $"{path}.connector", problems);
        if (rule.Connector is not null && (rule.Ports is not null || rule.Protocol != EgressProtocol.HTTP))
        {
            problems.Error(path, "a connector has its own port and is always inspected. Remove ports and protocol, or use host.");
        }

        if (rule is { Connector: null, Actions: not null })
        {
            problems.Error($"{path}.actions", "only a connector has actions. Name one, or use methods and paths.");
        }

        CheckNames(rule.Actions, $"{path}.actions", problems);
    }

    private static int? CheckHost(EgressRuleSpec rule, string path, ProblemList problems)
    {
        if (rule.Host is null)
        {
            return null;
        }

        if (!HostPattern.TryParse(rule.Host, out var pattern, out var port))
        {
            problems.Error($"{path}.host", Advice.ForHost(rule.Host));
        }
        else if (pattern.Network is not null)
        {
            problems.Error($"{path}.host", $"'{rule.Host}' is a range. Write it as cidr.");
        }
        else if (rule.Protocol != EgressProtocol.HTTP && pattern.Exact is { } host && BuiltInConnectors.Serving(host) is { } connector)
        {
            problems.Warning($"{path}.protocol", $"{host} belongs to the connector {connector.Name}, so it is inspected and never tunnelled.");
        }

        return port;
    }

    private static void CheckCidr(string? cidr, string path, ProblemList problems)
    {
        if (cidr is not null && !(HostPattern.TryParse(cidr, out var pattern) && pattern.Network is not null))
        {
            problems.Error(path, $"'{cidr}' is not a CIDR. Write a network address and a prefix length, such as 10.20.0.0/16.");
        }
    }

    private static void CheckPorts(EgressRuleSpec rule, int? hostPort, string path, bool isDeny, ProblemList problems)
    {
        if (hostPort is not null && rule.Ports is not null)
        {
            problems.Error($"{path}.ports", "the host has a port already. Give it in one place.");
        }

        if (!isDeny && rule is { Protocol: EgressProtocol.TCP, Ports: null, Connector: null } && hostPort is null)
        {
            problems.Missing(path, "a TCP allow needs its ports, such as ports: [5432].");
        }

        CheckEach(rule.Ports, $"{path}.ports", port => port is > 0 and <= ushort.MaxValue, "is not a port. Use 1 to 65535.", problems);
    }

    private static void CheckRequests(EgressRuleSpec rule, string path, ProblemList problems)
    {
        if (rule.Protocol != EgressProtocol.HTTP && (rule.Methods is not null || rule.Paths is not null))
        {
            problems.Error(path, $"Rein cannot see methods or paths in a {rule.Protocol} tunnel. Remove them, or remove protocol.");
        }

        CheckEach(rule.Methods, $"{path}.methods", IsMethod, "is not an HTTP method. Use one such as GET, or leave methods out for all.", problems);
        CheckEach(
            rule.Paths,
            $"{path}.paths",
            IsPathPattern,
            "is not a path pattern. Start with /, give no query, and keep ** a whole segment, as in /docs/**.",
            problems);
    }

    private static void CheckEach<T>(IReadOnlyList<T>? items, string path, Func<T, bool> isValid, string advice, ProblemList problems)
    {
        // An empty list could be read as "all" or as "none", and one of those is dangerous.
        if (items is [])
        {
            problems.Error(path, "is empty. List some, or leave the field out.");
        }

        foreach (var (index, item) in (items ?? []).Index().Where(entry => !isValid(entry.Item)))
        {
            problems.Error($"{path}[{index}]", $"'{item}' {advice}");
        }
    }

    private static bool IsMethod(string method) => CommonChecks.IsHttpToken(method) && !method.Contains('*');

    private static bool IsPathPattern(string pattern) =>
        pattern.StartsWith('/')
        && !pattern.AsSpan().ContainsAny('?', '#', '\\')
        && pattern.Split('/').All(segment => segment is not ("." or "..") && (segment == "**" || !segment.Contains("**", StringComparison.Ordinal)));
}
