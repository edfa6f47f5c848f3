using System.Reflection;
using Rein.Common.Connectors;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Status;
using Rein.Policy.Scanning;
using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Protocols.Anthropic;
using Rein.Sidecar.Protocols.Gemini;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.OpenAI;
using Rein.Sidecar.Protocols.Services;
using Rein.Sidecar.Protocols.Slack;
using Rein.Sidecar.Protocols.Stripe;

namespace Rein.Unit.Tests.Surface;

/// <summary>The names that people put in pods, rules, scripts and alerts.</summary>
public sealed class NamePinTests
{
    private static readonly Service[] Services =
    [
        GitHubActions.Api, GitHubActions.Uploads, GitHubActions.Site, StripeActions.Api, SlackActions.Api,
        OpenAIActions.Api, AnthropicActions.Api, GeminiActions.Api,
    ];

    [Fact]
    public void Names_AreKept()
    {
        Type[] everywhere = [.. typeof(PodNames).Assembly.GetTypes(), .. typeof(Cli.Program).Assembly.GetTypes()];

        Pins.AssertKept("names",
        [
            .. Facts("kubernetes", ConstantsOf(everywhere).Where(name => name.StartsWith("reinmesh.dev/", StringComparison.Ordinal))),
            .. Facts("pod", ConstantsOf(typeof(PodNames), typeof(PodContract), typeof(TrustFiles))),
            .. Facts("condition", ConstantsOf(typeof(Conditions)).Where(name => char.IsLetter(name[0]))),
            .. Facts("xds", ConstantsOf(typeof(ResourceTypes)).Where(name => name.Contains('/'))),
            .. Facts("header", ConstantsOf(typeof(VerdictHeaders))),
            .. Facts("reason", ConstantsOf(typeof(Reasons))),
            .. Facts("connector", BuiltInConnectors.All.SelectMany(connector => connector.Hosts, (connector, host) => $"{connector.Name} {host}")),
            .. Facts("action", [.. Services.SelectMany(service => service.Table.Actions), .. GraphQLCall.Actions, GitCall.Fetch, GitCall.Push]),
            .. Facts("pack", typeof(SecretScanner).Assembly.GetManifestResourceNames()),
            .. Facts("secret", SecretScanner.Kinds),
        ]);
    }

    private static IEnumerable<string> Facts(string sort, IEnumerable<string> names) => names.Select(name => $"{sort} {name}");

    private static IEnumerable<string> ConstantsOf(params Type[] types) => types
        .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
        .Where(field => field.IsLiteral)
        .Select(field => $"{field.GetRawConstantValue()}");
}
