using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Validation;

namespace Rein.Unit.Tests.Validation;

public sealed class ValidationTests
{
    private const string Source = "source: {secretKeyRef: {name: s, key: k}}";

    [Theory]
    [InlineData("Agent", "{blocked: 'true'}", "spec.blocked: must be true or false, without quotes.")]
    [InlineData("Agent", "{evictAfter: 30}", "spec.evictAfter: must be text.")]
    [InlineData("Agent", "{evictAfter: 0s}", "spec.evictAfter: '0s' is not a duration.")]
    [InlineData("Policy", "{mode: audit}", "spec.mode: 'audit' is not valid here. Did you mean 'Audit'?")]
    [InlineData("Policy", "{agents: bot}", "spec.agents: must be a list")]
    [InlineData("Policy", "{agents: [a], agentSelector: {}}", "spec.agentSelector: cannot be used together with spec.agents.")]
    [InlineData("Policy", "{egress: {within: []}}", "spec.egress.within: unknown field. Only a ClusterPolicy has it.")]
    [InlineData("Policy", "{egress: {allow: [{hots: a.test}]}}", "spec.egress.allow[0].hots: unknown field. Did you mean 'host'?")]
    [InlineData("Policy", "{egress: {allow: [a.test]}}", "spec.egress.allow[0]: must be a map of fields.")]
    [InlineData("Policy", "{egress: {allow: [{}]}}", "spec.egress.allow[0]: names nothing.")]
    [InlineData("Policy", "{egress: {allow: [{host: 'https://a.test/v1'}]}}", "spec.egress.allow[0].host: 'https://a.test/v1' is a URL. Give only")]
    [InlineData("Policy", "{egress: {deny: [{host: 'a.*.test'}]}}", "spec.egress.deny[0].host: 'a.*.test' is not a host.")]
    [InlineData("Policy", "{egress: {allow: [{cidr: 10.0.0.1}]}}", "spec.egress.allow[0].cidr: '10.0.0.1' is not a CIDR.")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, protocol: TCP}]}}", "spec.egress.allow[0]: a TCP allow needs its ports")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, ports: [70000]}]}}", "spec.egress.allow[0].ports[0]: '70000' is not a port.")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, methods: []}]}}", "spec.egress.allow[0].methods: is empty.")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, paths: [docs]}]}}", "spec.egress.allow[0].paths[0]: 'docs' is not a path pattern.")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, protocol: TLS, paths: [/a]}]}}", "spec.egress.allow[0]: Rein cannot see methods")]
    [InlineData("Policy", "{connectors: [{name: openai, url: 'http://a.test'}]}", "spec.connectors[0].name: 'openai' is built in.")]
    [InlineData("Policy", "{connectors: [{name: a, url: 'http://u:p@a.test'}]}", "spec.connectors[0].url: must be an http or https URL")]
    [InlineData("Policy", "{rules: [{name: r, action: deny, match: {when: 'parms.x'}}]}", "spec.rules[0].match.when: column 1: Unknown variable")]
    [InlineData("Policy", "{rules: [{name: r, action: deny, judge: {connector: c, model: m}}]}", "spec.rules[0].judge.instruction: ")]
    [InlineData("Policy", "{packs: [{name: secret}]}", "spec.packs[0].name: ")]
    [InlineData("Policy", "{egress: {allow: [{host: a.test, actions: [x]}]}}", "spec.egress.allow[0].actions: only a connector has actions.")]
    [InlineData("Policy", "{egress: {allow: [{connector: github, actions: []}]}}", "spec.egress.allow[0].actions: is empty.")]
    [InlineData("Policy", "{models: {allow: []}}", "spec.models.allow: is empty.")]
    [InlineData("Policy", "{models: {override: [{from: a, to: 'b*'}]}}", "spec.models.override[0].to: 'b*' is a glob.")]
    [InlineData("Policy", "{maxBodySize: 32MB}", "spec.maxBodySize: '32MB' is not a size.")]
    [InlineData("Policy", "{egress: {allow: [{host: null}]}}", "spec.egress.allow[0].host: is blank.")]
    [InlineData("Policy", "{limits: {budgets: [{name: a, usd: 25, per: Day}]}}", "spec.limits.budgets[0].usd: must be text.")]
    [InlineData("Policy", "{limits: {budgets: [{name: a, usd: '1,5', per: Day}]}}", "spec.limits.budgets[0].usd: '1,5' is not an amount.")]
    [InlineData("Policy", "{limits: {budgets: [{name: a, tokens: 5000000000}]}}", "spec.limits.budgets[0]: needs either usd or tokens, and per")]
    [InlineData("Policy", "{limits: {rates: [{name: a, requests: 0, window: 1m}]}}", "spec.limits.rates[0].requests: must be 1 or more.")]
    [InlineData("Policy", "{limits: {hours: {from: 8am}}}", "spec.limits.hours.from: '8am' is not a time.")]
    [InlineData("Policy", "{limits: {hours: {timeZone: Berlin}}}", "spec.limits.hours.timeZone: 'Berlin' is not a time zone.")]
    [InlineData("Policy", "{models: {prices: [{model: a, input: '1'}]}}", "spec.models.prices[0]: needs a model, and input and output")]
    [InlineData("Policy", "{audit: {captureHeaders: [Authorization]}}", "spec.audit.captureHeaders[0]: 'Authorization' holds a key")]
    [InlineData("Policy", "{audit: {captureHeaders: [cookie]}}", "spec.audit.captureHeaders[0]: 'cookie' holds a key")]
    [InlineData("Policy", "{audit: {captureHeaders: [x-a, X-A]}}", "spec.audit.captureHeaders[1]: 'X-A' is listed twice.")]
    [InlineData("Policy", "{audit: {captureHeaders: [a, b, c, d, e, f, g, h, i, j, k]}}", "spec.audit.captureHeaders: has 11 headers.")]
    [InlineData(
        "ClusterPolicy",
        "{namespaceSelector: {matchExpressions: [{key: a, operator: In}]}}",
        "spec.namespaceSelector.matchExpressions[0].values")]
    [InlineData("Credential", $"{{connector: openai, {Source}}}", "spec: does not say who gets the key.")]
    [InlineData("Credential", $"{{agents: [a], {Source}}}", "spec: does not say where the key may go.")]
    [InlineData("Credential", $"{{agents: [a], connector: Not_A_Name, {Source}}}", "spec.connector: ")]
    [InlineData("Credential", $"{{agents: [a], hosts: ['*.com'], {Source}}}", "spec.hosts[0]: '*.com' would send the key to strangers.")]
    [InlineData("Credential", $"{{agents: [a], hosts: [a.test], inject: {{header: Host}}, {Source}}}", "spec.inject.header: 'Host' cannot carry")]
    [InlineData("Credential", "{agents: [a], hosts: [a.test], source: {file: /etc/passwd}}", "spec.source.file: works only standalone.")]
    public void Mistake_GetsOneMessage_ThatNamesTheField(string kind, string spec, string message) =>
        Assert.StartsWith(message, Assert.Single(Read(kind, spec).Problems).ToString());

    [Theory]
    [InlineData("env: HOME", ".env: works only standalone.")]
    [InlineData("envFile: {key: A}", ".envFile: works only standalone.")]
    [InlineData("command: [id]", ".command: works only standalone.")]
    [InlineData("gcp: {serviceAccountKey: {file: /var/run/key}}", ".gcp.serviceAccountKey.file: works only standalone.")]
    [InlineData("gcp: {secret: projects/a/secrets/b}", ".gcp: needs serviceAccountKey as its own login, or else federatedToken and provider.")]
    [InlineData("aws: {region: eu-west-1, secretId: a, roleArn: b}", ".aws: needs accessKeyId and secretAccessKey, or else")]
    [InlineData("aws: {region: 'a.test/', secretId: a, accessKeyId: KEY, secretAccessKey: KEY}", ".aws.region: 'a.test/' is not a region")]
    [InlineData("aws: {region: eu-west-1, roleArn: a, webIdentityToken: KEY}", ".aws: needs secretId or parameter.")]
    [InlineData("vault: {address: 'https://a.test', path: a, field: b, role: c}", ".vault: needs exactly one of token, secretId and jwt.")]
    [InlineData("vault: {address: 'https://a.test', path: ../sys, field: b, token: KEY}", ".vault.path: '../sys' is not a path")]
    [InlineData("oauth: {tokenUrl: a.test, clientId: a, clientSecret: KEY}", ".oauth.tokenUrl: must be an https or http URL")]
    [InlineData("oauth: {tokenUrl: 'https://a.test', clientId: a, clientSecret: {}}", ".oauth.clientSecret: needs exactly one source")]
    [InlineData("githubApp: {appId: 1, installationId: 2, privateKey: KEY, repositories: []}", ".githubApp.repositories: is empty.")]
    [InlineData("githubApp: {appId: 1, installationId: 2, privateKey: KEY, repositories: [a/b]}", ".githubApp.repositories[0]: 'a/b' must be")]
    [InlineData("secretKeyRef: {name: s, key: k}, gcp: {}", ": needs exactly one source, and has secretKeyRef and gcp.")]
    public void MistakeInASource_GetsOneMessage_ThatNamesTheField(string source, string message)
    {
        var spec = $"{{agents: [a], hosts: [a.test], source: {{{source.Replace("KEY", "{secretKeyRef: {name: s, key: k}}")}}}}}";

        Assert.StartsWith($"spec.source{message}", Assert.Single(Read("Credential", spec).Problems).ToString());
    }

    [Fact]
    public void EveryMistake_IsReportedAtOnce_AndTheBlockIsStillRead()
    {
        var policy = (Resource<PolicySpec>)Read("Policy", "{block: {all: true}, maxStaleness: x, egress: {allow: [7, {host: ''}]}, extra: 1}");

        Assert.Equal(
            ["spec.egress.allow[0]", "spec.egress.allow[1].host", "spec.extra", "spec.maxStaleness"],
            policy.Errors.Select(problem => problem.Path).Order());
        Assert.True(policy.Spec.Block!.All);
    }

    [Theory]
    [InlineData("1h30m", 5400)]
    [InlineData("1.5s", 1.5)]
    [InlineData("250ms", 0.25)]
    [InlineData("2d", 172800)]
    public void Duration_IsReadAsKubernetesWritesIt(string text, double seconds) => Assert.Equal(seconds, Durations.Parse(text)?.TotalSeconds);

    private static Resource Read(string kind, string spec) =>
        ResourceReader.Read(ResourceKind.Named(kind)!, Documents.One(Yaml.Resource(kind, "test", spec)), RunMode.Cluster);
}
