using System.Security.Cryptography;
using System.Text;

namespace Rein.Common.Channels;

/// <summary>A shared secret that callers present.</summary>
public sealed class BearerToken(string value)
{
    public string Value { get; } = value;

    public static BearerToken Create() => new(RandomNumberGenerator.GetHexString(64, lowercase: true));

    public bool Matches(string? presented) =>
        presented is { Length: > 0 } && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(presented), Encoding.UTF8.GetBytes(Value));
}
