using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Protos;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Protocols.JsonRpc;
using Rein.Sidecar.Protocols.Mcp;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;
using Rein.Sidecar.Protocols.Stripe;

namespace Rein.Loopback.Tests.Protocols.Drift;

/// <summary>Fails when a pinned SDK or API description has something that nobody has looked at.</summary>
public sealed class DriftTests(SdkSurface surface) : IClassFixture<SdkSurface>
{
    [Theory]
    [InlineData("openai", ConnectorProtocol.OpenAi)]
    [InlineData("anthropic", ConnectorProtocol.Anthropic)]
    [InlineData("google", ConnectorProtocol.Gemini)]
    public void EveryRouteThatWrites_IsKnown(string sdk, ConnectorProtocol protocol)
    {
        var api = ProtocolTable.ModelApis.Speaking(protocol)!;
        bool IsKnown(string method, string[] path) =>
            (method == "POST" && api.Posted([.. path.Select(segment => segment.ToLowerInvariant())], isOwn: true) is not null)
            || Enumerable.Range(0, path.Length)
                .Where(prefix => ApiRoots.Is(path[..prefix], own: "") || ApiRoots.EndsInVerb(path))
                .Any(prefix => api.Actions.Table.Match(method, path.AsSpan(prefix)) is not null);

        var unknown = surface.Of($"{sdk} route").Where(route => !IsKnown(route.Split(' ')[0], route.Split('/')[1..]));

        Assert.Equal("", string.Join('\n', unknown));
    }

    [Theory]
    [InlineData("openai event")]
    [InlineData("openai block")]
    [InlineData("openai usage")]
    [InlineData("anthropic event")]
    [InlineData("anthropic block")]
    [InlineData("anthropic usage")]
    [InlineData("google block")]
    [InlineData("google usage")]
    [InlineData("mcp method")]
    [InlineData("mcp block")]
    public void EveryName_IsClassified(string kind) => SdkSurface.AssertClassified(kind, surface.Of(kind));

    [Theory]
    [InlineData("openai")]
    [InlineData("anthropic")]
    [InlineData("google")]
    public void EveryModel_HasAPrice_OrIsListedWithout(string provider) => SdkSurface.AssertClassified(
        $"{provider} model",
        surface.Of($"{provider} model").Where(model => PriceTable.BuiltIn.Find(provider, model, inputTokens: 1) is null));

    [Theory]
    [InlineData("housekeeping", false)]
    [InlineData("judged", true)]
    public void McpMethodOfAClient_IsJudgedUnlessItIsHousekeeping(string group, bool isJudged) =>
        Assert.All(SdkSurface.Classified("mcp method", group), method =>
        {
            var message = JsonSerializer.SerializeToElement(new { id = 1, method, @params = new { name = "tool" } });
            Assert.Equal(isJudged, McpRules.OperationOf(new RpcMessage(message)) is not null);
        });

    [Fact]
    public void GitHubRouteWithNoActionOfItsOwn_IsListed() =>
        SdkSurface.AssertClassified("github route", GitHubRoutes().Where(route => route.Action is null).Select(route => route.Id));

    [Fact]
    public void GitHubMutationWithNoRestAction_IsListed() =>
        SdkSurface.AssertClassified("github mutation", surface.Of("github mutation").Where(name => GraphQLCall.EquivalentOf(name) is null));

    [Fact]
    public void StripeRouteWithNoActionOfItsOwn_IsListed() =>
        SdkSurface.AssertClassified("stripe route", StripeRoutes().Where(route => route.Action is null).Select(route => route.Id));

    [Theory]
    [InlineData("/create-or-update-.*secret", "github.secret.write")]
    [InlineData("/delete-(org-|repo-|environment-)?secret", "github.secret.delete")]
    [InlineData("/create-webhook$", "github.webhook.create")]
    [InlineData("/update-webhook", "github.webhook.update")]
    [InlineData("/delete-webhook$", "github.webhook.delete")]
    [InlineData("^repos/(delete|remove)-.*(protection|ruleset|restrictions|status-check)", "github.branch.unprotect")]
    [InlineData("^repos/create-(in-org|for-authenticated-user|using-template)$", "github.repository.create")]
    [InlineData("^pulls/merge", "github.pull_request.merge")]
    [InlineData("^POST:.*/(refunds?|refund_payment)$", "stripe.refund.create")]
    [InlineData("^POST:.*/(payouts|outbound_payments|outbound_transfers)$", "stripe.payout.create")]
    [InlineData("^POST:.*/(webhook_endpoints|event_destinations)$", "stripe.webhook_endpoint.create")]
    public void EveryRouteToAnEffect_CarriesItsAction(string pattern, string action)
    {
        var routes = GitHubRoutes().Concat(StripeRoutes()).Where(route => Regex.IsMatch(route.Id, pattern)).ToList();

        Assert.NotEmpty(routes);
        Assert.Equal("", string.Join('\n', routes.Where(route => route.Action != action)));
    }

    private static string? ActionOf(Service service, string method, string path) =>
        service.Table.Match(method, service.Unalias(path.Split('/')[1..]))?.Action;

    private IEnumerable<(string Id, string? Action)> GitHubRoutes() =>
        surface.Of("github route").Select(route => route.Split(' ')).Select(words => (words[0], ActionOf(GitHubActions.Api, words[1], words[2])));

    private IEnumerable<(string Id, string? Action)> StripeRoutes() => surface.Of("stripe route")
        .Select(route => route.Split(' '))
        .Select(words => ($"{words[0]}:{words[1]}", ActionOf(StripeActions.Api, words[0], words[1])));
}
