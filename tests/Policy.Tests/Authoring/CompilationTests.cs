using Rein.Policy.Documents;
using static Rein.Policy.Tests.Harness;

namespace Rein.Policy.Tests.Authoring;

public sealed class CompilationTests
{
    [Theory]
    [InlineData("{}")]
    [InlineData("""{"mode": "Audit", "rules": null, "onError": "closed", "caseSensitive": false, "defs": {}, "packs": []}""")]
    public void PolicyWithoutRules_CompilesUnderAKubernetesName(string json)
    {
        var compilation = RuleSet.Compile("1st.policy", json);

        Assert.Empty(compilation.Problems);
        Assert.Equal(("1st.policy", 0), (compilation.RuleSet!.Scope, compilation.RuleSet.Count));
    }

    [Theory]
    [InlineData("{")]
    [InlineData("[]")]
    [InlineData("""{"mode": "Audit", "mode": "Enforce"}""")]
    public void TextThatIsNotOneJsonObject_IsAProblem(string json) => Assert.False(RuleSet.Compile("a", json).Succeeded);

    [Theory]
    [InlineData("mode: audit", "mode", "Did you mean 'Audit'?")]
    [InlineData("on_error: open", "on_error", "Did you mean 'onError'?")]
    [InlineData("caseSensitive: maybe", "caseSensitive", "true or false")]
    [InlineData("rules: {name: a}", "rules", "Expected a list")]
    [InlineData("rules: [deny]", "rules[0]", "Expected a map")]
    [InlineData("rules: [{name: a, acton: deny}]", "rules[0].acton", "Did you mean 'action'?")]
    [InlineData("rules: [{name: a}]", "rules[0].action", "required")]
    [InlineData("rules: [{name: a, action: allow}]", "rules[0].action", "Use one of: log, redact, require_approval, deny, mark.")]
    [InlineData("rules: [{name: No_Way, action: deny}]", "rules[0].name", "lowercase letters")]
    [InlineData("rules: [{name: a, action: log}, {name: a, action: log}]", "rules[1].name", "already used by rules[0]")]
    [InlineData("rules: [{name: a, action: log, match: {operation: 'a['}}]", "rules[0].match.operation", "not a valid glob")]
    [InlineData("rules: [{name: a, action: log, match: {operation: [a, b]}}]", "rules[0].match.operation", "Expected text")]
    [InlineData("rules: [{name: a, action: redact}]", "rules[0].redact", "required")]
    [InlineData("rules: [{name: a, action: redact, redact: {target: params.a}}]", "rules[0].redact", "nothing to redact")]
    [InlineData("rules: [{name: a, action: redact, redact: {target: body, secrets: true}}]", "rules[0].redact.target", "params.text")]
    [InlineData("rules: [{name: a, action: redact, redact: {target: params, pii: [iban, mail]}}]", "rules[0].redact.pii[1]", "'email'?")]
    [InlineData("packs: [{name: secret}]", "packs[0].name", "Did you mean 'secrets'?")]
    [InlineData("packs: [{name: secrets}, {name: secrets}]", "packs[1].name", "already used by packs[0]")]
    [InlineData("packs: [{name: pii, overrides: {pii-mail: disabled}}]", "packs[0].overrides.pii-mail", "Did you mean 'pii-email'?")]
    [InlineData("packs: [{name: pii, overrides: {pii-email: off}}]", "packs[0].overrides.pii-email", "'disabled', or a map")]
    [InlineData("packs: [{name: pii, overrides: {pii-email: {when: nope}}}]", "packs[0].overrides.pii-email.when", "Unknown variable")]
    [InlineData("defs: {size: '1'}", "defs.size", "already has a meaning")]
    [InlineData("defs: {Max: '1'}", "defs.Max", "lowercase")]
    [InlineData("defs: {a: ''}", "defs.a", "empty")]
    [InlineData(
        "{defs: {a: b, b: '1'}, rules: [{name: a, action: log, match: {when: 1 == a}}]}",
        "rules[0].match.when",
        "column 6, in 'a'")]
    public void OneMistake_GivesOneErrorThatNamesTheFix(string yaml, string path, string message)
    {
        var compilation = RuleSet.Compile("a", Yaml(yaml));

        var problem = Assert.Single(compilation.Problems);
        Assert.Equal((Severity.Error, path), (problem.Severity, problem.Path));
        Assert.Contains(message, problem.Message);
        Assert.Null(compilation.RuleSet);
    }

    [Theory]
    [InlineData("true && parms.a == 1", "column 9: Unknown variable 'parms'. Did you mean 'params'?")]
    [InlineData("params.a.contain('x')", "column 10: Unknown function 'contain'. Did you mean 'contains'?")]
    [InlineData("context.agentId == 'a'", "column 9: 'context' has no field 'agentId'. Did you mean 'agent_id'?")]
    [InlineData("params.a == 1 &&\n  params.b = 2", "line 2, column 12: Unexpected '='. Compare with '=='.")]
    [InlineData("params.a and params.b", "column 10: Expected an operator, but found 'and'. CEL writes")]
    [InlineData("params.a == 'x", "column 13: This string has no closing '.")]
    [InlineData("(params.a == 1", "column 15: Expected ')'")]
    [InlineData(@"params.a.matches('\d')", "column 19: Unknown escape.")]
    [InlineData("params.a.matches('(')", "column 18: Invalid regular expression")]
    [InlineData("contains(params.a, 'x')", "column 1: There is no contains(dyn, string). Use string.contains(string).")]
    [InlineData("now > '2030'", "column 5: There is no timestamp > string.")]
    [InlineData("rateCount('k', '2d') > 1", "column 16: '2d' is not a window.")]
    [InlineData("now - context.timestamp > duration('7d')", "column 36: '7d' is not a valid duration.")]
    [InlineData("size(params)", "column 1: A condition must be true or false")]
    [InlineData("has(params)", "column 1: has() takes one field")]
    public void FaultyCondition_PointsAtItsColumn(string condition, string message)
    {
        var problem = Assert.Single(RuleSet.Compile("a", DenyWhen(condition)).Problems);

        Assert.Equal((Severity.Error, "rules[0].match.when"), (problem.Severity, problem.Path));
        Assert.StartsWith(message, problem.Message);
    }

    [Fact]
    public void ManyMistakes_AreAllReported()
    {
        var fields = Yaml("{mode: x, rules: [{name: a, action: dney, match: {when: f(x)}}, {action: log, match: {operation: '['}}]}");

        var paths = RuleSet.Compile("a", fields).Problems.Select(problem => problem.Path).Order(StringComparer.Ordinal);

        Assert.Equal(
            ["mode", "rules[0].action", "rules[0].match.when", "rules[0].match.when", "rules[1].match.operation", "rules[1].name"],
            paths);
    }

    [Fact]
    public void Limits_CountItemsAndUtf8Bytes()
    {
        var rules = string.Join(',', Enumerable.Range(0, 501).Select(i => $"{{name: r{i}, action: log}}"));

        Assert.Contains("at most 500", Assert.Single(RuleSet.Compile("a", Yaml($"rules: [{rules}]")).Problems).Message);
        Assert.Contains(
            "at most 2048",
            Assert.Single(RuleSet.Compile("a", DenyWhen($"'{new string('é', 1024)}' == ''")).Problems).Message);
    }

    [Theory]
    [InlineData("params.team == 'Core'", "Write 'core'")]
    [InlineData("context.agent_id in ['a', 'B']", "Write 'b'")]
    [InlineData("params.tags.exists(tag, tag.startsWith('P0'))", "Write 'p0'")]
    [InlineData("context.labels.Team == 'a'", "Write 'team'")]
    [InlineData("dayOfWeek(now) == 'Sunday'", "Write 'sunday'")]
    [InlineData("params.city == 'zu\u0308rich'", "(NFD)")]
    [InlineData("params.sql.matches('DROP')", "(?i)")]
    [InlineData("params.team != 'core'", "A call without params.team passes")]
    [InlineData("!(params.owner.team in ['core'])", "A call without params.owner.team passes")]
    [InlineData("!params.path.startsWith('/tmp')", "A call without params.path passes")]
    [InlineData("dayOfWeek(now, 'Europe/Berlln') == 'monday'", "Unknown time zone")]
    [InlineData("inTimeWindow(now, '9:00', '17:00', 'UTC')", "not HH:MM")]
    public void ConditionThatLetsCallsSlip_CompilesWithAWarning(string condition, string message)
    {
        var compilation = RuleSet.Compile("a", DenyWhen(condition));

        Assert.True(compilation.Succeeded);
        Assert.Contains(message, Assert.Single(compilation.Problems).Message);
    }

    [Theory]
    [InlineData("!has(params.team) || params.team != 'core'")]
    [InlineData("'team' in params && params.team != 'core'")]
    [InlineData("context.agent_id != 'a' && 'Key' in params && params['Key'] == 1")]
    [InlineData("upper(params.a) == 'A' || containsAny(params.a, ['B']) || now > timestamp('2030-01-01T00:00:00Z')")]
    [InlineData(@"params.a.matches(r'\S[A-Za-z]\p{Nd}') || params.a.matches('(?i)DROP')")]
    public void SoundCondition_DrawsNoWarning(string condition) => Assert.Empty(RuleSet.Compile("a", DenyWhen(condition)).Problems);
}
