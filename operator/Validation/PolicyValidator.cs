using Rein.Common.Connectors;
using Rein.Common.Runs;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

internal static class PolicyValidator
{
    /// <summary>The first segments of base URLs that mean something else.</summary>
    private static readonly string[] ReservedNames = ["agents", "auto", "health", "v1"];

    public static void Check(PolicySpec spec, ProblemList problems)
    {
        CommonChecks.Scope(spec, problems);
        CommonChecks.Selector(spec.NamespaceSelector, "spec.namespaceSelector", problems);
        CommonChecks.Duration(spec.MaxStaleness, "spec.maxStaleness", problems);
        CheckConnectors(spec.Connectors, problems);
        CheckModelHosts(spec, problems);
        RuleValidator.Check(spec, problems);
        LimitsValidator.Check(spec, problems);

        foreach (var (index, run) in (spec.Block?.Runs ?? []).Index().Where(entry => !RunNames.IsValid(entry.Item)))
        {
            problems.Warning($"spec.block.runs[{index}]", $"'{run}' is the ID of no run: {RunNames.Advice}.");
        }

        if (spec.Block is { All: false, Connectors.Count: 0, Runs: null or [] })
        {
            problems.Warning("spec.block", "blocks nothing. Set all: true, or list connectors or runs.");
        }

        foreach (var (path, rule) in spec.Egress.AllRules())
        {
            EgressRuleValidator.Check(rule, path, isDeny: spec.Egress.Deny.Contains(rule, ReferenceEqualityComparer.Instance), problems);
        }
    }

    private static void CheckPins(ConnectorSpec connector, string path, ProblemList problems)
    {
        if (connector.Pins is not null && (connector.Protocol != ConnectorKind.MCP || connector.Pins is []))
        {
            problems.Error(path, "needs protocol: MCP, and at least one tool.");
        }

        foreach (var (index, pin) in (connector.Pins ?? []).Index())
        {
            if (pin.Tool.Length == 0 || !ToolDigest.IsDigest(pin.Description) || !ToolDigest.IsDigest(pin.Schema))
            {
                problems.Error($"{path}[{index}]", "needs a tool, and digests of its description and schema, as rein pins prints them.");
            }
        }
    }

    /// <summary>A connector of this Policy's own at that host makes Rein read it, however it is allowed.</summary>
    private static void CheckModelHosts(PolicySpec spec, ProblemList problems)
    {
        var read = spec.Connectors.Where(connector => connector.Protocol != ConnectorKind.HTTP).Select(connector => connector.Url);
        foreach (var (index, rule) in spec.Egress.Allow.Index())
        {
            var url = spec.Connectors.FirstOrDefault(own => own.Name == rule.Connector && own.Protocol == ConnectorKind.HTTP)?.Url;
            var host = ConnectorUrl.TryParse(url ?? "", out var parsed) ? parsed.Destination.Host.Text : rule.Host?.Split(':')[0];
            if (host is null || (ModelHosts.ServiceAt(host) ?? ModelHosts.ServiceWithin(host)) is not { } service
                || read.Any(known => known.Contains(host.TrimStart('*'), StringComparison.OrdinalIgnoreCase))
                || spec.Egress.Allow.Any(other => other.Connector == service && url is null))
            {
                continue;
            }

            var fix = CloudConnectors.Named(service) is null ? "Define a connector for it, with protocol: OpenAI." : $"Allow connector: {service}.";
            problems.Warning($"spec.egress.allow[{index}]", $"{host} serves models, and as plain HTTP no model rule or budget sees it. {fix}");
        }
    }

    private static void CheckConnectors(IReadOnlyList<ConnectorSpec> connectors, ProblemList problems)
    {
        var seen = new HashSet<string>();
        foreach (var (index, connector) in connectors.Index())
        {
            var path = $"spec.connectors[{index}]";
            if (connector.Name.Length == 0 || connector.Url.Length == 0)
            {
                problems.Missing(path, "needs a name and a url.");
                continue;
            }

            CommonChecks.Name(connector.Name, $"{path}.name", problems);
            if (BuiltInConnectors.Named(connector.Name) is not null || ReservedNames.Contains(connector.Name))
            {
                problems.Error($"{path}.name", $"'{connector.Name}' is built in. Choose another name, such as my-{connector.Name}.");
            }
            else if (!seen.Add(connector.Name))
            {
                problems.Error($"{path}.name", $"'{connector.Name}' is used twice. Give each connector its own name.");
            }

            CheckPins(connector, $"{path}.pins", problems);

            // The URL is not quoted, because the usual mistake is a key in it.
            if (!ConnectorUrl.TryParse(connector.Url, out _))
            {
                problems.Error($"{path}.url", "must be an http or https URL with no user, query or wildcard, such as http://vllm.models.svc:8000.");
            }
        }
    }
}
