using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Validation;

namespace Rein.Operator.Face.Grants;

/// <summary>A Credential that <c>rein grant</c> makes, and the Secret behind it.</summary>
public sealed class Grant(string name, string secretName, GrantTerms terms)
{
    /// <summary>Marks both objects, so that nothing else is listed, replaced or revoked.</summary>
    internal const string Label = "reinmesh.dev/grant";

    private const string TokenKey = "token";

    private readonly JsonObject _values = [];

    public string Name => name;

    public GrantTerms Terms => terms;

    internal string SecretName => secretName;

    /// <summary>Until another source is set, it is the Secret's plain token.</summary>
    internal CredentialSpec Spec { get; private set; } = terms.ToSpec() with
    {
        Source = new CredentialSource { SecretKeyRef = new SecretKeyRef { Name = secretName, Key = TokenKey } },
    };

    /// <summary>Tidies a secret as the operator would.</summary>
    /// <exception cref="UserException">It could not be sent.</exception>
    public static string ReadSecret(string text, string what)
    {
        var secret = KeyText.Normalise(text);
        var fault = secret.Length == 0 ? "it is empty. Type it at the prompt, or pipe it in." : KeyText.FaultIn(secret);
        return fault is null ? secret : throw new UserException($"{what}: {fault}");
    }

    public void UseToken(string token)
    {
        _values.Clear();
        Spec = Spec with { Source = new CredentialSource { SecretKeyRef = Keep(TokenKey, token).SecretKeyRef } };
    }

    public void UseRefreshToken(OAuthClient client, string? clientSecret, string refreshToken)
    {
        _values.Clear();
        var oauth = client.ToSpec() with
        {
            ClientSecret = clientSecret is null ? null : Keep("client-secret", clientSecret),
            RefreshToken = Keep("refresh-token", refreshToken),
        };
        Spec = Spec with { Source = new CredentialSource { Oauth = oauth } };
    }

    /// <exception cref="UserException">The Credential would not be valid.</exception>
    public void Validate()
    {
        if (!ResourceNames.IsValid(name) || !ResourceNames.IsValid(secretName))
        {
            throw new UserException($"'{name}' is not a valid name: {ResourceNames.Advice}.");
        }

        if (ResourceReader.Read(ResourceKind.Credential, ToCredential(), RunMode.Cluster) is { IsValid: false } credential)
        {
            throw new UserException(Problem.Join(credential.Errors));
        }
    }

    internal JsonObject ToCredential() =>
        Manifest(ResourceKind.ApiVersion, ResourceKind.Credential.Name, name, "spec", JsonSerializer.SerializeToNode(Spec, ResourceJson.Options));

    internal JsonObject ToSecret() => Manifest("v1", "Secret", secretName, "stringData", _values.DeepClone());

    private static JsonObject Manifest(string apiVersion, string kind, string objectName, string field, JsonNode? content) => new()
    {
        ["apiVersion"] = apiVersion,
        ["kind"] = kind,
        ["metadata"] = new JsonObject { ["name"] = objectName, ["labels"] = new JsonObject { [Label] = "true" } },
        [field] = content,
    };

    private KeySource Keep(string key, string value)
    {
        _values[key] = value;
        return new KeySource { SecretKeyRef = new SecretKeyRef { Name = secretName, Key = key } };
    }
}
