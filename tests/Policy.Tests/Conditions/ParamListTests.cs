using System.Text;
using System.Text.Json;
using CsCheck;
using Rein.Policy.Cel.Values;
using Rein.Policy.Json;
using static Rein.Policy.Tests.Harness;

namespace Rein.Policy.Tests.Conditions;

public sealed class ParamListTests
{
    private const string Secret = "ghp_" + "wWPw5k4aXcaT4fNP0UcnZwJUVFk6LO0pINUx";

    private static readonly RuleSet Secrets = Compile("packs: [{name: secrets}]");

    [Theory]
    [InlineData("params.name == 'bash' && params.input.tags.exists(tag, tag == 'ci')", true)]
    [InlineData("params.exists(key, key == 'input') && size(params) == 3", true)]
    [InlineData("params.half == 'a\uFFFD'", true)]
    [InlineData("'ci' in strings(params)", true)]
    [InlineData("params.absent == 1", false)]
    [InlineData("has(params.absent) || hasSecrets(params)", false)]
    public void Conditions_SeeTheSameAsInOneObject(string condition, bool holds)
    {
        using var list = new ParamList();
        list.Add("name", "Bash");
        list.Add("half", "a\uD83D");
        list.Add("input", JsonElement.Parse("""{"tags": ["CI"]}"""));
        var rules = Compile(DenyWhen(condition).ToJsonString());

        Call[] calls = [new("op") { ParamList = list }, new("op", list.Json)];

        Assert.All(calls, call => Assert.Equal(holds, new RuleEvaluator().Evaluate([rules], call).Decision == Decision.Deny));
    }

    [Fact]
    public void EscapedSecret_IsRedacted_AndOnlyTheParamsBeforeItCountAsFreeOfSecrets()
    {
        using var list = new ParamList();
        list.Add("clean", JsonElement.Parse("""["nothing\nhere"]"""));
        list.Add("body", JsonElement.Parse($$"""{"lines": [1, "token:\n\u0067{{Secret[1..]}}"]}"""));
        list.Add("unread", Secret);

        var evaluation = new RuleEvaluator().Evaluate([Secrets], new Call("op") { ParamList = list });

        Assert.Equal(["token:\n[REDACTED:github-pat]", "[REDACTED:github-pat]"], evaluation.Mutations.Select(mutation => mutation.Replaced));
        Assert.Equal([true, false, false], list.Names.Select(list.IsFreeOfSecrets));
    }

    [Fact]
    public void ParamThatIsKnownToBeFreeOfSecrets_IsNotScannedAgain()
    {
        using var list = new ParamList();
        list.Add("text", JsonElement.Parse($"\"{Secret}\""), isFreeOfSecrets: true);

        Assert.Equal(Decision.Allow, new RuleEvaluator().Evaluate([Secrets], new Call("op") { ParamList = list }).Decision);
    }

    [Fact]
    public void EveryParam_IsFoundAndRefusedTwice_HoweverManyThereAre()
    {
        using var list = new ParamList();
        for (var count = 1; count <= 20; count++)
        {
            list.Add($"p{count}", "text");

            Assert.Equal(Enumerable.Range(0, count), list.Names.Select(list.IndexOf));
            Assert.Equal(-1, list.IndexOf("P1"));
            Assert.Throws<ArgumentException>(() => list.Add("p1", "again"));
        }
    }

    [Fact]
    public void EveryCharacter_Folds_AsTheFrameworkDoes()
    {
        var runes = Enumerable.Range(0, 0x110000).Where(Rune.IsValid).Select(code => $"{new Rune(code)}");
        var text = string.Concat(runes) + "A\uD801B\uDC00\uD801";

        Assert.Equal(text.ToLowerInvariant(), Casing.ToLower(text));
    }

    [Theory]
    [InlineData("params.text.contains('rm\\t-rf k\u00e9')")]
    [InlineData("params.text.matches('^run rm.-rf')")]
    [InlineData("!params.text.contains('absent') && params.text.contains('rm') && params.text.startsWith('run')")]
    [InlineData("params.text.contains('ghp_wwp') && hasSecrets(params.text) && hasSecrets(params)")]
    [InlineData("hasSecrets(params.text) && params.text.contains('ghp_wwp')")]
    public void Searches_SeeTheDecodedLowercaseText_WhateverReadItBefore(string condition)
    {
        var call = new Call("op", JsonElement.Parse($$"""{"text": "Run \u0052M\t-RF \u212A\u00C9 {{Secret}}"}"""));

        Assert.Equal(Decision.Deny, new RuleEvaluator().Evaluate([Compile(DenyWhen(condition).ToJsonString())], call).Decision);
    }

    [Fact]
    public void Strings_DecodeAndFold_AsTheFrameworkDoes()
    {
        var pieces = Gen.OneOf("Plain ASCII text", "x", "É", "漢字", "😀", "𐐀", @"\n", @"\\", @"\""", @"\/", @"\u00C9", @"\ud83d\ude00", "u");
        Seeded.Check(pieces.Array[0, 20].Select(string.Concat), 2000, content =>
        {
            var element = JsonElement.Parse($"\"{content}\"");
            Assert.Equal(element.GetString(), JsonText.Of(element));
            Assert.Equal(element.GetString()!.ToLowerInvariant(), Casing.ToLower(JsonText.Of(element)));
        });
    }

    [Theory]
    [InlineData(@"a\ud83d", "a\uFFFD")]
    [InlineData(@"\ude00\ud83d\u0041", "\uFFFD\uFFFDA")]
    [InlineData(@"\ud83d\ud83d\ude00", "\uFFFD😀")]
    public void HalfASurrogatePair_BecomesAReplacementCharacter(string content, string text) =>
        Assert.Equal(text, JsonText.Of(JsonElement.Parse($"\"{content}\"")));
}
