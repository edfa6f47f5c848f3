using static Rein.Policy.Tests.Harness;

namespace Rein.Policy.Tests.Rules;

public sealed class RuleIndexTests
{
    [Fact]
    public void Rules_ApplyToTheirOperations_HoweverManyNamesASetHasSeen()
    {
        var rules = Compile("rules: [{name: no-deleting, action: deny, match: {operation: 'delete_*'}}]");
        string[] endings = [.. Enumerable.Range(0, 600).Select(number => $"{number}"), new string('x', 1000)];

        Assert.All([.. endings, .. endings], ending =>
        {
            Assert.Equal(Decision.Deny, rules.Decide($"Delete_{ending}").Decision);
            Assert.Equal(Decision.Allow, rules.Decide($"read_{ending}").Decision);
        });
    }
}
