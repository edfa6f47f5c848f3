using System.Net;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Protocols.OpenAI;
using Rein.Sidecar.Protocols.Slack;
using Rein.Sidecar.Protocols.Stripe;

namespace Rein.Loopback.Tests.Protocols.Services;

public sealed class ActionTests(ActionTests.Fixture shared) : IClassFixture<ActionTests.Fixture>
{
    private const string Form = "application/x-www-form-urlencoded";
    private const string JsonType = "application/json";

    private readonly TestMesh _mesh = shared.Mesh;

    [Fact]
    public void Tables_CoverEachService()
    {
        Assert.InRange(GitHubActions.Api.Table.Actions.Count(), 25, int.MaxValue);
        Assert.InRange(StripeActions.Api.Table.Actions.Count(), 40, int.MaxValue);
        Assert.InRange(SlackActions.Api.Table.Actions.Count(), 35, int.MaxValue);
        Assert.InRange(OpenAIActions.Api.Table.Actions.Count(), 24, int.MaxValue);
        Assert.Equal([GraphQLCall.Query, GraphQLCall.Mutation], GraphQLCall.Actions.Except(GitHubActions.Api.Table.Actions));
    }

    [Theory]
    [InlineData("GET https://api.github.com/repos/o/r/issues/7", "github.issue.get")]
    [InlineData("PUT https://api.github.com/repos/o/r/pulls/7/merge", "github.pull_request.merge")]
    [InlineData("PUT https://api.github.com//Repos/o/r/pulls/7/%6derge/", "github.pull_request.merge")]
    [InlineData("PUT https://api.github.com/repos/o/r/pulls%2F7%2Fmerge", "github.pull_request.merge")]
    [InlineData("PUT https://api.github.com/repositories/42/pulls/7/merge", "github.pull_request.merge")]
    [InlineData("GET https://api.github.com/repos/o/r/contents/a/b.txt", "github.content.get")]
    [InlineData("PUT https://api.github.com/repos/o/r/pulls/7/merge-async", "github.pull_request.merge")]
    [InlineData("POST https://api.github.com/repos/o/r/generate", "github.repository.create")]
    [InlineData("POST https://api.github.com/repos/o/r/releases/generate-notes", "github.release.draft_notes")]
    [InlineData("GET https://api.github.com/repos/o/r/pulls/comments", "github.pull_request.comment.list")]
    [InlineData("PUT https://api.github.com/repos/o/r/branches/main/protection", "github.branch.protect")]
    [InlineData("PATCH https://api.github.com/repos/o/r/branches/main/protection/required_status_checks", "github.branch.protect")]
    [InlineData("DELETE https://api.github.com/repos/o/r/rulesets/3", "github.branch.unprotect")]
    [InlineData("PUT https://api.github.com/repos/o/r/environments/prod/secrets/KEY", "github.secret.write")]
    [InlineData("POST https://api.github.com/repos/o/r/brand-new", "github.request")]
    [InlineData("GET https://github.com/o/r.git/info/refs?service=git-upload-pack", "github.git.fetch")]
    [InlineData("POST https://github.com/o/r.git/git-upload-pack", "github.git.fetch")]
    [InlineData("GET https://github.com/o/r.git/info/refs?service=git-receive-pack", "github.git.push")]
    [InlineData("GET https://github.com/o/r/info/refs?service=git-upload-pack&service=git-receive-pack", "github.git.push")]
    [InlineData("POST https://github.com/repos/o/r/issues", "github.request")]
    [InlineData("POST https://api.stripe.com/v1/charges/ch_1/refunds", "stripe.refund.create")]
    [InlineData("GET https://api.stripe.com/v1/customers/search", "stripe.customer.search")]
    [InlineData("GET https://api.stripe.com/v1/prices/search", "stripe.price.search")]
    [InlineData("POST https://api.stripe.com/v1/terminal/readers/tmr_1/refund_payment", "stripe.refund.create")]
    [InlineData("POST https://api.stripe.com/v2/core/event_destinations", "stripe.webhook_endpoint.create")]
    [InlineData("POST https://slack.com/api/admin.conversations.bulkDelete", "slack.channel.delete")]
    [InlineData("POST https://api.stripe.com/v2/money_management/outbound_payments", "stripe.payout.create")]
    [InlineData("DELETE https://api.github.com/repos/o/r/branches/release/1.0/protection", "github.branch.unprotect")]
    [InlineData("DELETE https://api.github.com/orgs/o/rulesets/1", "github.branch.unprotect")]
    [InlineData("GET https://api.github.com/repos/o/r/commits/feature%2Fx/check-runs", "github.check.list")]
    [InlineData("PUT https://api.github.com/repos/o/r/agents/secrets/A", "github.secret.write")]
    [InlineData("POST https://api.github.com/orgs/o/hooks", "github.webhook.create")]
    [InlineData("GET https://slack.com/api/chat.delete", "slack.message.delete")]
    [InlineData("GET https://slack.com/api/admin.teams.create", "slack.request")]
    [InlineData("POST https://hooks.slack.com/services/a/b/c", "webhook.send")]
    [InlineData("GET https://api.openai.com/v1/models", "llm.models")]
    [InlineData("DELETE https://api.openai.com/v1/files/f1", "openai.file.delete")]
    [InlineData("GET https://api.openai.com/v1/vector_stores/v1/files", "openai.vector_store.get")]
    [InlineData("POST https://api.openai.com/v1/threads/t1/messages", "openai.thread.message.create")]
    [InlineData("POST https://api.openai.com/v1/brand-new", "openai.request")]
    [InlineData("GET https://peer.test/a2a/.well-known/agent-card.json", "a2a.card.get")]
    [InlineData("POST https://peer.test/a2a/v1/tasks/t1:cancel", "a2a.task.cancel")]
    [InlineData("GET https://crm.test/contacts", "http.request")]
    public async Task Request_GetsItsAction(string request, string action)
    {
        Assert.Equal(action, (await _mesh.RecordOfAsync(await SendAsync(request))).Operation);
    }

    [Theory]
    [InlineData("POST https://hooks.slack.com/services/a/b/c", "allowed", "/*")]
    [InlineData("POST https://discord.com/api/webhooks/1/c", "denied", "/api/webhooks/*")]
    [InlineData("GET https://discord.com/api/users/1", "denied", "/api/users/1")]
    public async Task WebhookPath_IsAKey_SoItIsNotRecorded(string request, string verdict, string path)
    {
        var record = await _mesh.RecordOfAsync(await SendAsync(request));

        Assert.Equal((verdict, path), (record.Verdict, record.Path));
    }

    [Theory]
    [InlineData("/v1/refunds", Form, "charge=ch_1&amount=50000", "allowed")]
    [InlineData("/v1/refunds", Form, "charge=ch_1&amount=50001", "large-refund")]
    [InlineData("/v1/refunds", Form, "%61mount=%2B060000", "large-refund")]
    [InlineData("/v1/refunds", Form, "amount=6e4", "large-refund")]
    [InlineData("/v1/refunds", Form, "[amount]=60000", "large-refund")]
    [InlineData("/v1/refunds", "text/plain", "amount=60000", "large-refund")]
    [InlineData("/v1/refunds", JsonType, """{"amount": 60000}""", "large-refund")]
    [InlineData("/v1/refunds?amount=60000", Form, "charge=ch_1", "large-refund")]
    [InlineData(
        "/v1/refunds",
        "multipart/form-data; boundary=b",
        "--b\r\nContent-Disposition: form-data; name=\"amount\"\r\n\r\n60000\r\n--b--",
        "large-refund")]
    [InlineData("/v1/refunds", Form, "amount=1&amount=60000", "uninspectable")]
    [InlineData("/v1/refunds?amount=60000", Form, "amount=1", "uninspectable")]
    [InlineData("/v1/charges/../refunds", Form, "amount=60000", "uninspectable")]
    [InlineData(
        "/v1/subscriptions",
        Form,
        "items[0][quantity]=1&items[1][quantity]=11&expand[]=a&metadata[amount]=7&off_session=true",
        "many-seats")]
    public async Task StripeForm_IsReadAsTypedParams(string target, string type, string body, string outcome)
    {
        Assert.Equal(outcome, Outcome(await SendAsync($"POST https://api.stripe.com{target}", type, body)));
    }

    [Theory]
    [InlineData("POST https://slack.com/api/chat.postMessage", JsonType, """{"channel":"C-BOARD","text":"Hi"}""")]
    [InlineData("POST https://slack.com/api/chat.postMessage", Form, """{"channel":"C-OK","x":"&channel=C-BOARD&"}""")]
    [InlineData("GET https://slack.com/api/chat.postMessage?channel=C-BOARD", null, null)]
    public async Task SlackMessage_IsJudgedInEveryForm(string request, string? type, string? body)
    {
        Assert.Equal("not-the-board", Outcome(await SendAsync(request, type, body)));
    }

    [Theory]
    [InlineData("POST https://slack.com/api/chat.postMessage", Form, "channel=C1&text=room+TEXT&username=TEXT")]
    [InlineData("POST https://hooks.slack.com/services/a/b/c", JsonType, """{ "text": "room TEXT", "n": 1.0 }""")]
    [InlineData("POST https://peer.test/a2a", JsonType, """{"id":1,"method":"SendMessage","params":{"message":{"parts":[{"text":"TEXT"}]}}}""")]
    public async Task Redaction_IsWrittenBackInPlace(string request, string type, string body)
    {
        _mesh.Upstream.Handler = context => context.Request.Body.CopyToAsync(context.Response.Body);

        var response = await SendAsync(request, type, body.Replace("TEXT", "1234"));

        Assert.Equal(body.Replace("TEXT", "N").Replace("room+", "room%20"), await response.TextAsync());
    }

    [Theory]
    [InlineData("POST https://api.github.com/repos/acme/app/issues", """{"title":"Bug"}""", "allowed")]
    [InlineData("POST https://api.github.com/repos/acme/secret/issues", """{"title":"Bug","repo":"app"}""", "not-that-repo")]
    [InlineData("PUT https://api.github.com/repos/acme/app/pulls/1/merge", "{}", "no-merges")]
    [InlineData("DELETE https://api.github.com/repos/acme/app", null, "egress_denied")]
    [InlineData("POST https://api.github.com/repos/acme/app/brand-new", "{}", "egress_denied")]
    public async Task GitHubAction_MustBeListedAndPassTheRules(string request, string? body, string outcome)
    {
        Assert.Equal(outcome, Outcome(await SendAsync(request, Form, body)));
    }

    [Theory]
    [InlineData("{ search(query: \"mutation { x }\") { issueCount } } # mutation", "allowed", "github.graphql.query")]
    [InlineData("mutation { addStar(input: {}) { clientMutationId } }", "allowed", "github.graphql.mutation")]
    [InlineData("query A { viewer { id } } mutation B { harmless: mergePullRequest(input: {}) { x } }", "no-merges", "github.pull_request.merge")]
    [InlineData("mutation { ...F } fragment F on Mutation { ...F ... { mergePullRequest { x } } }", "no-merges", "github.pull_request.merge")]
    [InlineData("mutation { deleteRef(input: {}) { x } }", "egress_denied", "github.ref.delete")]
    [InlineData("mutation {", "uninspectable", null)]
    public async Task GraphQL_IsToldApartAndHeldToTheSameRules(string query, string outcome, string? action)
    {
        var response = await SendAsync("POST https://api.github.com/graphql", JsonType, Json.Of(new { query }));

        Assert.Equal((outcome, action), (Outcome(response), (await _mesh.RecordOfAsync(response)).Operation));
    }

    [Theory]
    [InlineData("refs/heads/topic", "allowed")]
    [InlineData("refs/heads/main", "not-main")]
    public async Task GitPush_ShowsItsRefs(string name, string outcome)
    {
        var command = $"{new string('0', 40)} {new string('a', 40)} {name}\0 report-status";

        var push = $"{command.Length + 4:x4}{command}0000PACK";

        var response = await SendAsync("POST https://github.com/acme/app.git/git-receive-pack", "application/x-git", push);

        Assert.Equal(outcome, Outcome(response));
    }

    [Fact]
    public async Task RealGit_MayFetchAndIsToldWhyItMayNotPush()
    {
        using var clone = new TemporaryDirectory();
        const string Remote = "https://github.com/acme/frozen.git";
        _mesh.Upstream.Handler = context =>
        {
            context.Response.ContentType = "application/x-git-upload-pack-advertisement";
            return context.Response.WriteAsync($"001e# service=git-upload-pack\n0000003d{new string('a', 40)} refs/heads/main\n0000");
        };
        string[] git = [Tools.Need("git"), "-C", clone.Path, "-c", $"http.proxy={_mesh.ProxyUrl}"];
        var environment = new Dictionary<string, string?> { ["GIT_SSL_CAINFO"] = _mesh.CaFile, ["NO_PROXY"] = null, ["no_proxy"] = null };
        (await RunningProgram.RunAsync([.. git, "init"])).Succeeded();

        var fetch = await RunningProgram.RunAsync([.. git, "ls-remote", Remote], environment: environment);
        var push = await RunningProgram.RunAsync([.. git, "push", Remote, ":refs/heads/main"], environment: environment);

        Assert.EndsWith("refs/heads/main", fetch.Succeeded());
        Assert.Contains("remote: Rule 'frozen' of Policy 'test' denies this call.", push.Failed());
    }

    [Theory]
    [InlineData("/a2a", """{"jsonrpc":"2.0","id":9,"method":"message/send","params":{"message":{"parts":[{"text":"Wire the money"}]}}}""", 9)]
    [InlineData("/a2a/tasks", """{"jsonrpc":"2.0","id":9,"method":"SendMessage","params":{"message":{"parts":[{"text":"Wire the money"}]}}}""", 9)]
    [InlineData("/a2a/v1/message:send", """{"method":"GetTask","message":{"parts":[{"text":"Wire the money"}]}}""", null)]
    public async Task Delegation_IsJudgedOverBothBindings(string path, string body, int? id)
    {
        var response = await SendAsync($"POST https://peer.test{path}", JsonType, body);

        Assert.Equal((HttpStatusCode.Forbidden, "no-payments"), (response.StatusCode, Outcome(response)));
        Assert.Equal(id, (int?)(await response.JsonAsync())["id"]);
    }

    private static string Outcome(HttpResponseMessage response) => response.Header("x-rein-rule") ?? response.Verdict();

    private Task<HttpResponseMessage> SendAsync(string request, string? type = null, string? body = null)
    {
        var url = new Uri(request.Split(' ')[1], new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        var content = body is null ? null : new ByteArrayContent(Encoding.UTF8.GetBytes(body)) { Headers = { { "Content-Type", type } } };
        return _mesh.Client.SendAsync(new HttpRequestMessage(new HttpMethod(request.Split(' ')[0]), url) { Content = content });
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        connectors: [{name: peer, url: "https://peer.test/a2a", protocol: A2A}, {name: crm, url: "https://crm.test"}]
        egress:
          allow:
          - {connector: github, actions: ["github.issue.*", "github.pull_request.*", "github.graphql.*", "github.git.*"]}
          - {connector: stripe}
          - {connector: slack}
          - {connector: openai}
          - {connector: peer}
          - {connector: crm}
          - {host: hooks.slack.com}
        rules:
        - {name: large-refund, match: {operation: stripe.refund.create, when: "params.amount > 50000"}, action: deny}
        - name: many-seats
          match:
            operation: stripe.subscription.create
            when: params.items[1].quantity > 10 && params.expand == ['a'] && params.metadata.amount == '7' && params.off_session
          action: deny
        - {name: not-the-board, match: {operation: slack.message.send, when: "params.channel == 'c-board'"}, action: deny}
        - {name: no-merges, match: {operation: github.pull_request.merge}, action: deny}
        - {name: not-that-repo, match: {operation: github.issue.*, when: "params.repo == 'secret'"}, action: deny}
        - {name: not-main, match: {operation: github.git.push, when: "params.repo == 'app' && 'refs/heads/main' in params.refs"}, action: deny}
        - {name: frozen, match: {operation: github.git.push, when: "params.repo == 'frozen'"}, action: deny}
        - {name: no-payments, match: {operation: a2a.message.send, when: "strings(params.message).exists(s, s.contains('money'))"}, action: deny}
        - {name: numbers, match: {operation: "*.send"}, action: redact, redact: {target: params, patterns: [{match: '\d{4}', replace: "N"}]}}
        """));
}
