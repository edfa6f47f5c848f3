using System.Net;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Settings;
using Rein.Sidecar.ControlPlane;

namespace Rein.Loopback.Tests.Approving;

public sealed class ApprovalTests
{
    [Fact]
    public async Task HeldRequest_IsShownRedacted_AndGoesOutUnchangedOnceApproved()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        mesh.Upstream.Handler = context => context.Request.Body.CopyToAsync(context.Response.Body);
        var body = $$"""{"amount":5,"password":"correct horse","note":"{{Samples.Secret}}"}""";

        var paying = mesh.PayAsync(body);
        var id = await mesh.PendingAsync();
        var held = await mesh.AdminGetAsync($"approvals/{id}");

        Assert.Equal("billing-agent http.request test ask", $"{held["agent_id"]} {held["operation"]} {held["policy"]} {held["rule"]}");
        Assert.Contains($$"""{"amount":5,"password":"[REDACTED]","note":"{{Samples.Placeholder}}"}""", (string?)held["params"]);
        Assert.Equal(TimeSpan.FromMinutes(5), (DateTimeOffset)held["expires_at"]! - (DateTimeOffset)held["requested_at"]!);
        Assert.Empty(mesh.Upstream.Requests);

        await mesh.Admin().PostAsJsonAsync($"approvals/{id}", new { decision = "approve", approver = "somebody-else" });

        Assert.Equal(body, await (await paying).Content.ReadAsStringAsync());
        var record = await mesh.RecordOfAsync(await paying);
        Assert.Equal((id, Environment.UserName), (record.Approval, record.Approver));
        var decision = (await mesh.ItemsAsync("events?verdict=changed&agent=billing-agent", 1))[0];
        Assert.Equal($"approval.approve {Environment.UserName}", $"{decision["operation"]} {decision["user"]}");
    }

    [Fact]
    public async Task Denial_IsFinal_AndAlsoAnswersARetry()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        var paying = mesh.PayAsync();
        var id = await mesh.PendingAsync();

        await mesh.DecideAsync(id, "deny", comment: "Wrong account.");

        Assert.Equal("approval_denied", (await paying).Verdict());
        Assert.Contains("Wrong account.", await (await paying).Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.Conflict, (await mesh.DecideAsync(id, "approve")).StatusCode);
        Assert.Equal("approval_denied", (await mesh.PayAsync()).Verdict());
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task TwoIdenticalCalls_JoinOneApproval_WhichOnlyOneOfThemCanUse()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        Task<HttpResponseMessage>[] paying = [mesh.PayAsync(), mesh.PayAsync()];
        var first = await mesh.PendingAsync();

        await mesh.DecideAsync(first, "approve");
        var second = await mesh.PendingAsync();
        await mesh.DecideAsync(second, "deny");

        Assert.NotEqual(first, second);
        Assert.Equal(["allowed", "approval_denied"], (await Task.WhenAll(paying)).Select(response => response.Verdict()).Order());
        Assert.Single(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task ClientThatGaveUp_JoinsTheSameApproval_EvenAfterARestart()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        using var patience = new CancellationTokenSource();
        var abandoned = mesh.PayAsync(cancellationToken: patience.Token);
        var id = await mesh.PendingAsync();
        await patience.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => abandoned);

        await mesh.RestartAsync();
        Assert.Equal(id, await mesh.PendingAsync());
        await mesh.DecideAsync(id, "approve");

        Assert.Equal(id, (await mesh.RecordOfAsync(await mesh.PayAsync())).Approval);
        Assert.Single(mesh.Upstream.Requests);
        await mesh.ItemsAsync("approvals", 1);
    }

    [Fact]
    public async Task ApprovalForATime_CoversOtherParams_OfThatAgentOnly_UntilItIsWithdrawn()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        Task<HttpResponseMessage>[] paying = [mesh.PayAsync("""{"amount":1}"""), mesh.PayAsync("""{"amount":2}""")];
        var id = (string)(await mesh.ItemsAsync("approvals?status=pending", 2))[0]["id"]!;

        await mesh.DecideAsync(id, "approve", duration: "10m");
        Assert.All(
            [.. await Task.WhenAll(paying), await mesh.PayAsync("""{"amount":3}""")], response => Assert.Equal("allowed", response.Verdict()));

        var other = mesh.Client.SendAsync(
            new HttpRequestMessage(HttpMethod.Post, "https://api.test/pay") { Headers = { { "x-agent-id", "other" } } });
        await mesh.DecideAsync(await mesh.PendingAsync(), "deny");
        Assert.Equal("approval_denied", (await other.InTime()).Verdict());

        await mesh.DecideAsync(id, "deny");
        var after = mesh.PayAsync("""{"amount":4}""");
        await mesh.DecideAsync(await mesh.PendingAsync(), "deny");
        Assert.Equal("approval_denied", (await after).Verdict());
    }

    [Fact]
    public async Task Expiry_Denies_AndTheApprovalIsCleanedUp()
    {
        var brief = new ApprovalSettings { Retention = "1ms" };
        await using var mesh = await TestMesh.StartAsync(
            People.HoldsPayments("approvalTimeout: 1s"), options => options.WithOperator(hosted => hosted with { Approvals = brief }));

        var response = await mesh.PayAsync();

        Assert.Equal("approval_expired", response.Verdict());
        Assert.Empty(mesh.Upstream.Requests);
        await mesh.ItemsAsync("approvals", 0);
    }

    [Fact]
    public async Task Block_DeniesTheHeldCall_AndVoidsItsApproval()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        var paying = mesh.PayAsync();
        var id = await mesh.PendingAsync();

        await mesh.SetStatusAsync("blocked");

        Assert.Equal("agent_blocked", (await paying).Verdict());
        await mesh.ItemsAsync("approvals?status=cancelled", 1);
        await mesh.SetStatusAsync("active");
        Assert.Equal(HttpStatusCode.Conflict, (await mesh.DecideAsync(id, "approve")).StatusCode);
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task Block_ThatItsDenialOvertakes_IsStillReportedAsABlock()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        var paying = mesh.PayAsync();
        await mesh.PendingAsync();
        var xdsIsStalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var xdsMayGoOn = new TaskCompletionSource();
        mesh.Mesh.Sidecar.Services.GetRequiredService<ConfigReceiver>().Compiled += _ =>
        {
            xdsIsStalled.TrySetResult();
            xdsMayGoOn.Task.Wait(TimeSpan.FromSeconds(30));
        };
        mesh.Save(Yaml.Policy("egress: {allow: [{host: other.test}]}", "wider"), "wider.yaml");
        await xdsIsStalled.Task.InTime();

        var blocking = mesh.SetStatusAsync("blocked");
        await mesh.ItemsAsync("approvals?status=cancelled", 1);
        xdsMayGoOn.SetResult();

        Assert.Equal("agent_blocked", (await paying).Verdict());
        await blocking;
    }

    [Fact]
    public async Task RulesThatChangeDuringTheHold_VoidTheApproval()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments());
        var paying = mesh.PayAsync();
        var id = await mesh.PendingAsync();

        await mesh.ApplyAsync(Yaml.Policy("{rules: [{name: never, action: deny}]}", "stricter"), "stricter.yaml");
        await mesh.DecideAsync(id, "approve");

        Assert.Contains("The rules changed", await (await paying).Content.ReadAsStringAsync());
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task CallsBeyondTheCap_AreDeniedAtOnce()
    {
        var capped = new ApprovalSettings { MaxPending = 2 };
        await using var mesh = await TestMesh.StartAsync(
            People.HoldsPayments(), options => options.WithOperator(hosted => hosted with { Approvals = capped }));

        var paying = Enumerable.Range(0, 6).Select(amount => mesh.PayAsync($$"""{"amount":{{amount}}}""")).ToList();

        await Eventually.Holds(() => Assert.Equal(4, paying.Count(call => call.IsCompletedSuccessfully)));
        Assert.Contains("2 calls waiting already", await (await await Task.WhenAny(paying)).Content.ReadAsStringAsync());
        await mesh.ItemsAsync("approvals?status=pending", 2);
    }

    [Fact]
    public async Task McpCall_AndStreamedToolCall_AreHeldToo()
    {
        const string Stream = """
            data: {"choices":[{"index":0,"delta":{"content":"Paying."}}]}

            data: {"choices":[{"index":0,"delta":{"tool_calls":[{"index":0,"id":"c1","function":{"name":"pay","arguments":"{\"to\":\"a\"}"}}]}}]}

            data: {"choices":[{"index":0,"delta":{},"finish_reason":"tool_calls"}]}

            data: [DONE]


            """;
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("""
            connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}]
            egress: {allow: [{connector: tools}, {connector: openai}]}
            rules:
            - {name: ask-tool, match: {operation: pay, when: "params.to == 'a'"}, action: require_approval}
            - {name: ask-model, match: {operation: llm.tool_use}, action: require_approval}
            """));

        var calling = mesh.Client.PostJsonAsync(
            "https://mcp.test/", """{"id":1,"method":"tools/call","params":{"name":"pay","arguments":{"to":"a"}}}""");
        await mesh.DecideAsync(await mesh.PendingAsync(), "deny");
        Assert.NotNull((await (await calling.InTime()).JsonAsync())["error"]?["code"]);
        Assert.Empty(mesh.Upstream.Requests);

        mesh.Upstream.Handler = context =>
        {
            context.Response.ContentType = "text/event-stream";
            return context.Response.WriteAsync(Stream);
        };
        var streaming = mesh.Client.PostJsonAsync(
            "https://api.openai.com/v1/chat/completions", """{"model":"gpt-4o","stream":true,"messages":[]}""");
        var id = await mesh.PendingAsync();
        Assert.Contains("""{"to":"a"}""", (string?)(await mesh.AdminGetAsync($"approvals/{id}"))["params"]);
        Assert.False(streaming.IsCompleted);
        await mesh.DecideAsync(id, "approve");
        Assert.Contains("\"name\":\"pay\"", await (await streaming.InTime()).Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task WithNoAdminApi_TheCallIsDeniedAtOnce_AndToldWhy()
    {
        await using var mesh = await TestMesh.StartAsync(People.HoldsPayments(), options => options with { AdminPort = null });

        var response = await mesh.PayAsync();

        Assert.Equal("approval_denied", response.Verdict());
        Assert.Contains("--admin", await response.Content.ReadAsStringAsync());
    }
}
