using System.Security.Cryptography;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Rein.Protos;

namespace Rein.Common.Approvals;

/// <summary>The operator's signed word that a person has let one held call through.</summary>
/// <param name="Approval">The Approval's name.</param>
/// <param name="Approver">Who decided.</param>
public sealed record ApprovalToken(string Approval, string Approver)
{
    /// <summary>Keeps anything else that the same key signs from passing as an approval.</summary>
    public const string Type = "rein-approval+jwt";

    private static readonly JsonWebTokenHandler Handler = new();

    /// <summary>What the operator signs.</summary>
    public Dictionary<string, object> ClaimsFor(HoldRequest call, DateTimeOffset expiry)
    {
        var claims = BindingsOf(call).ToDictionary(binding => binding.Claim, object (binding) => binding.Value);
        claims["approval"] = Approval;
        claims["approver"] = Approver;
        claims[JwtRegisteredClaimNames.Exp] = expiry.ToUnixTimeSeconds();
        return claims;
    }

    /// <summary>Gives null unless the key signed this token for this very call, and it has not expired.</summary>
    public static async Task<ApprovalToken?> VerifyAsync(string text, HoldRequest call, string publicKeyPem, DateTimeOffset now)
    {
        using var key = ECDsa.Create();
        key.ImportFromPem(publicKeyPem);
        var result = await Handler.ValidateTokenAsync(text, new TokenValidationParameters
        {
            // The library's shared cache would go on using the key after it is disposed of.
            IssuerSigningKey = new ECDsaSecurityKey(key) { CryptoProviderFactory = new CryptoProviderFactory { CacheSignatureProviders = false } },
            ValidAlgorithms = [SecurityAlgorithms.EcdsaSha256],
            ValidTypes = [Type],
            ValidateIssuer = false,
            ValidAudience = call.Agent,
            LifetimeValidator = (_, expiry, _, _) => expiry > now.UtcDateTime,
        });
        if (result is not { IsValid: true, SecurityToken: JsonWebToken token })
        {
            return null;
        }

        string ValueOf(string claim) => token.TryGetPayloadValue<string>(claim, out var value) ? value : "";
        var isForThisCall = BindingsOf(call).All(binding => ValueOf(binding.Claim) == binding.Value);
        return isForThisCall ? new ApprovalToken(ValueOf("approval"), ValueOf("approver")) : null;
    }

    private static (string Claim, string Value)[] BindingsOf(HoldRequest call) =>
    [
        (JwtRegisteredClaimNames.Aud, call.Agent),
        (JwtRegisteredClaimNames.Jti, call.Nonce),
        ("digest", call.Digest),
        ("policy_version", call.PolicyVersion),
    ];
}
