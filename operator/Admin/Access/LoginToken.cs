using System.Security.Cryptography;
using System.Text;
using Rein.Common;
using Rein.Operator.Api;

namespace Rein.Operator.Admin.Access;

/// <summary>A bearer token that the client makes up. The cluster only ever sees its hash, as the name of a Login.</summary>
internal sealed record LoginToken(string Namespace, string Secret)
{
    private const string Prefix = "rein-login";

    public ObjectKey Login => new(Namespace, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Secret))));

    public string Text => $"{Prefix}_{Namespace}_{Secret}";

    public static LoginToken Create(string ns) => new(ns, RandomNumberGenerator.GetHexString(64, lowercase: true));

    public static LoginToken? Parse(string text) =>
        text.Split('_') is [Prefix, var ns, var secret] && ResourceNames.IsValid(ns) ? new LoginToken(ns, secret) : null;
}
