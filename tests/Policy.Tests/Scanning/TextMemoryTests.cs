using System.Text.Json;

namespace Rein.Policy.Tests.Scanning;

public sealed class TextMemoryTests
{
    [Fact]
    public void Text_IsKnownOnlyWithEveryByteAndItsFactTheSame_UntilItIsPushedOutOrForgotten()
    {
        var memory = new TextMemory(capacity: 4096);
        var text = Enumerable.Repeat((byte)'a', 1000).ToArray();
        memory.Note(text, "quiet");

        Assert.True(memory.Knows(text, "quiet"));
        Assert.False(memory.Knows(text, "other"));
        Assert.All(Enumerable.Range(0, text.Length), index => Assert.False(memory.Knows([.. text[..index], (byte)'b', .. text[(index + 1)..]], "quiet")));

        byte[][] later = [.. "bcdef"u8.ToArray().Select(letter => Enumerable.Repeat(letter, 1000).ToArray())];
        Array.ForEach(later, each => memory.Note(each, "quiet"));
        Assert.False(memory.Knows(text, "quiet"));
        Assert.True(memory.Knows(later[^1], "quiet"));

        memory.Forget();
        Assert.False(memory.Knows(later[^1], "quiet"));
    }

    [Fact]
    public void TextThatWasCleanUnderOneKey_IsStillFoundUnderAKeyThatLabelsIt()
    {
        const string Value = "Xq7vT2mZp9Lk4Rw8Bn3Yd6Hs1Jf5Gc0VtUe8Ka2Nm4Pz7Qr9Wx";
        var rules = RuleSet.Compile("a", """{"rules": [{"name": "r", "match": {"when": "hasSecrets(params)"}, "action": "deny"}]}""").RuleSet!;
        var memory = new TextMemory(capacity: 4096);
        Decision Decide(string key) =>
            new RuleEvaluator().Evaluate([rules], new Call("op", JsonElement.Parse($$"""{"{{key}}": "{{Value}}"}""")) { Memory = memory }).Decision;

        Assert.Equal(
            [Decision.Allow, Decision.Deny, Decision.Deny, Decision.Allow],
            [Decide("note"), Decide("api_key"), Decide(@"API_KE\u0059"), Decide("note")]);
    }
}
