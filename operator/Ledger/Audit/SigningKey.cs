using System.Security.Cryptography;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Rein.Common.Files;

namespace Rein.Operator.Ledger.Audit;

/// <summary>The ES256 key that all replicas sign with. It is kept apart from the ledger, so that editing the one does not give the other.</summary>
internal sealed class SigningKey
{
    public const string FileName = "signing.key";
    public const string PublicFileName = "signing.pub";

    private static readonly JsonWebTokenHandler Tokens = new() { SetDefaultTimesOnTokenCreation = false };

    private readonly ECDsaSecurityKey _key;

    /// <param name="pem">A private key, or a public one for verifying only.</param>
    /// <exception cref="ArgumentException">The text holds no such key.</exception>
    public SigningKey(string pem)
    {
        var ecdsa = ECDsa.Create();
        ecdsa.ImportFromPem(pem);
        _key = new ECDsaSecurityKey(ecdsa) { CryptoProviderFactory = new CryptoProviderFactory { CacheSignatureProviders = false } };
    }

    public string PublicPem => _key.ECDsa.ExportSubjectPublicKeyInfoPem();

    public static string NewPem()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        return key.ExportPkcs8PrivateKeyPem();
    }

    public static SigningKey LoadOrCreate(string stateDirectory)
    {
        var path = Path.Combine(stateDirectory, FileName);
        using var alone = FileLock.Take($"{path}.lock");
        if (!File.Exists(path))
        {
            AtomicFile.WriteSecret(path, NewPem());
        }

        try
        {
            var key = new SigningKey(File.ReadAllText(path));
            File.WriteAllText(Path.Combine(stateDirectory, PublicFileName), key.PublicPem);
            return key;
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            throw new IOException($"{path} holds no key. Restore it, since the ledger's checkpoints are signed with it.", error);
        }
    }

    /// <param name="type">The token's <c>typ</c>, so that one kind of token can never pass for another.</param>
    /// <param name="claims">Its content.</param>
    public string Sign(string type, IDictionary<string, object> claims) => Tokens.CreateToken(new SecurityTokenDescriptor
    {
        TokenType = type,
        Claims = claims,
        SigningCredentials = new SigningCredentials(_key, SecurityAlgorithms.EcdsaSha256),
    });

    /// <summary>Checks the signature and the type only. Gives null for a token that fails.</summary>
    public async Task<JsonWebToken?> VerifyAsync(string type, string token)
    {
        var parameters = new TokenValidationParameters
        {
            IssuerSigningKey = _key,
            ValidAlgorithms = [SecurityAlgorithms.EcdsaSha256],
            ValidTypes = [type],
            ValidateIssuer = false,
            ValidateAudience = false,
            ValidateLifetime = false,
        };
        return await Tokens.ValidateTokenAsync(token, parameters) is { IsValid: true } result ? (JsonWebToken)result.SecurityToken : null;
    }
}
