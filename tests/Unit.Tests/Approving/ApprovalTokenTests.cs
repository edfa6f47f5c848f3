using Microsoft.IdentityModel.JsonWebTokens;
using Rein.Common.Approvals;
using Rein.Operator.Ledger.Audit;
using Rein.Protos;

namespace Rein.Unit.Tests.Approving;

public sealed class ApprovalTokenTests
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UtcNow;
    private static readonly SigningKey Key = new(SigningKey.NewPem());
    private static readonly HoldRequest Call = new() { Agent = "bot", Digest = "d1", PolicyVersion = "v1", Nonce = "n1" };
    private static readonly ApprovalToken Granted = new("bot-1", "approver");

    [Fact]
    public async Task Token_IsES256_AndHoldsForItsCallUntilItExpires()
    {
        var token = Sign(Key);

        Assert.Equal("ES256", new JsonWebToken(token).Alg);
        Assert.Equal(Granted, await ApprovalToken.VerifyAsync(token, Call, Key.PublicPem, Now));
        Assert.Null(await ApprovalToken.VerifyAsync(token, Call, Key.PublicPem, Now.AddMinutes(1)));
    }

    [Theory]
    [InlineData("other", "d1", "v1", "n1")]
    [InlineData("bot", "d2", "v1", "n1")]
    [InlineData("bot", "d1", "v2", "n1")]
    [InlineData("bot", "d1", "v1", "n2")]
    public async Task AnotherAgentRequestPolicyOrUse_IsRefused(string agent, string digest, string version, string nonce)
    {
        var other = new HoldRequest { Agent = agent, Digest = digest, PolicyVersion = version, Nonce = nonce };

        Assert.Null(await ApprovalToken.VerifyAsync(Sign(Key), other, Key.PublicPem, Now));
    }

    [Fact]
    public async Task AnotherKeyOrKindOfToken_IsRefused()
    {
        string[] tokens = [Sign(new SigningKey(SigningKey.NewPem())), Sign(Key, "rein-checkpoint+jwt"), Sign(Key)[..^86], "", "not a token"];

        Assert.All(await Task.WhenAll(tokens.Select(token => ApprovalToken.VerifyAsync(token, Call, Key.PublicPem, Now))), Assert.Null);
    }

    private static string Sign(SigningKey key, string type = ApprovalToken.Type) => key.Sign(type, Granted.ClaimsFor(Call, Now.AddMinutes(1)));
}
