using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common.Channels;
using Rein.Loopback.Tests.Credentials.Mocks;
using Rein.Protos;
using Rein.Sidecar.Governance.Agents;
using static Rein.Loopback.Tests.Credentials.Mocks.SourceRig;

namespace Rein.Loopback.Tests.Credentials;

public sealed class TokenExchangeTests
{
    private const string Exchange = $"tokenExchange: {{{Client}, subjectHeader: X-User, audience: shop, actorToken: $SECRET(oidc)}}";

    [Fact]
    public async Task EachSubject_GetsItsOwnToken_ForThreeQuartersOfItsLifetime()
    {
        await using var rig = await StartAsync(Credential(Exchange));

        string[] early = [await SentForAsync(rig, "user-a"), await SentForAsync(rig, "Bearer user-b"), await SentForAsync(rig, "user-a")];
        rig.Advance(45);

        Assert.Equal([MockOAuth.Token(1), MockOAuth.Token(2), MockOAuth.Token(1)], early);
        Assert.Equal(MockOAuth.Token(3), await SentForAsync(rig, "user-a"));
        Assert.Equal(["user-a", "user-b", "user-a"], rig.Providers.OAuth.Issued.Select(issue => issue.Form["subject_token"]));
        Assert.DoesNotContain(rig.Mesh.Upstream.Requests, request => request.Headers.ContainsKey("X-User"));
    }

    [Fact]
    public async Task ConcurrentCalls_ShareOneExchange()
    {
        var release = new TaskCompletionSource();
        await using var rig = await StartAsync(Credential(Exchange), providers => providers.OAuth.BeforeAnswer = () => release.Task);

        var calls = Task.WhenAll(Enumerable.Range(0, 8).Select(_ => SentForAsync(rig, "user-a")));
        var agents = rig.Mesh.Mesh.Sidecar.Services.GetRequiredService<AgentDirectory>();
        await Eventually.Holds(() => Assert.Equal(8, agents.All.Sum(agent => agent.OpenFlows)));
        release.SetResult();

        Assert.All(await calls, token => Assert.Equal(MockOAuth.Token(1), token));
        Assert.Equal(1, rig.Providers.Calls);
    }

    [Fact]
    public async Task FailedExchange_IsRefusedWithItsCause_AndIsNotCached()
    {
        await using var rig = await StartAsync(Credential(Exchange));

        Assert.Contains("needs the subject's token, in one X-User header", await SentForAsync(rig, null));
        Assert.Contains("answered invalid_grant", await SentForAsync(rig, "stranger"));
        rig.Providers.Instead = Providers.FailAsync;
        Assert.Contains("answered 500", await SentForAsync(rig, "user-a"));
        Assert.Empty(rig.Mesh.Upstream.Requests);

        rig.Providers.Instead = null;
        Assert.Equal(MockOAuth.Token(1), await SentForAsync(rig, "user-a"));
    }

    [Fact]
    public async Task RejectedToken_IsExchangedAgain_OnceInEachCoolDown()
    {
        await using var rig = await StartAsync(Credential(Exchange));
        rig.Mesh.Upstream.Handler = Results.Unauthorized().ExecuteAsync;

        await Eventually.Holds(async () => Assert.Equal(MockOAuth.Token(2), await SentForAsync(rig, "user-a")));
        rig.Advance(29);
        Assert.Equal(MockOAuth.Token(2), await SentForAsync(rig, "user-a"));
        rig.Advance(1);

        Assert.Equal(MockOAuth.Token(3), await SentForAsync(rig, "user-a"));
    }

    [Theory]
    [InlineData("mine", false, StatusCode.Unauthenticated)]
    [InlineData("other", true, StatusCode.PermissionDenied)]
    [InlineData("blocked", true, StatusCode.PermissionDenied)]
    public async Task Operator_ExchangesOnlyForASidecarWhoseAgentMayUseTheCredential(string agent, bool isSidecar, StatusCode refusal)
    {
        await using var rig = await StartAsync(
            Yaml.Agent("blocked", "{blocked: true}") + Yaml.Credential($"{{agents: [mine, blocked], hosts: [a.test], source: {{{Exchange}}}}}"));
        var hosted = rig.Mesh.Mesh.Operator;
        using var channel = OperatorChannel.Open(hosted.XdsAddress, caCertificate: null);
        var headers = new Metadata { { "authorization", $"Bearer {(isSidecar ? hosted.XdsToken : "guess")}" } };
        var request = new ExchangeRequest { Agent = agent, Credential = "key", SubjectToken = "user-a" };

        using var call = new CredentialBroker.CredentialBrokerClient(channel).ExchangeAsync(request, headers);
        var error = await Assert.ThrowsAsync<RpcException>(() => call.ResponseAsync);

        Assert.Equal(refusal, error.StatusCode);
        Assert.Equal(0, rig.Providers.Calls);
    }

    /// <summary>The token that the upstream gets, or else the message of the refusal.</summary>
    private static async Task<string> SentForAsync(SourceRig rig, string? subject)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, Upstream);
        if (subject is not null)
        {
            request.Headers.Add("X-User", subject);
        }

        using var response = await rig.Mesh.Client.SendAsync(request);
        return response.Verdict() == "credential_unavailable"
            ? (string)(await response.JsonAsync())["message"]!
            : rig.Mesh.Upstream.Last.Headers["Authorization"]["Bearer ".Length..];
    }
}
