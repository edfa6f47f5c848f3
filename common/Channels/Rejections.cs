using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;

namespace Rein.Common.Channels;

/// <summary>What sidecar and operator agree on about values that an upstream has rejected.</summary>
public static class Rejections
{
    /// <summary>An agent can provoke a 401 at will, so this is the least time between two renewals that one prompts.</summary>
    public static readonly TimeSpan CoolDown = TimeSpan.FromSeconds(30);

    public static ByteString HashOf(string value) => ByteString.CopyFrom(SHA256.HashData(Encoding.UTF8.GetBytes(value)));
}
