using System.ComponentModel;

namespace Rein.Operator.Api;

/// <summary>A client of an OAuth 2 token endpoint.</summary>
internal abstract record TokenClientSpec : IRemoteSource
{
    [Description("The token endpoint.")]
    public string TokenUrl { get; init; } = "";

    [Description("The client's ID.")]
    public string? ClientId { get; init; }

    [Description("The client's secret. A public client has none.")]
    public KeySource? ClientSecret { get; init; }

    [Description("How the client's secret is sent: by HTTP Basic, which is the default, or in the form.")]
    public ClientAuthentication? ClientAuth { get; init; }

    [Description("The scopes to ask for.")]
    public IReadOnlyList<string>? Scopes { get; init; }

    [Description("The audience to ask for.")]
    public string? Audience { get; init; }

    [Description("The resource to ask for, as in RFC 8707.")]
    public string? Resource { get; init; }

    public abstract IEnumerable<(string Field, KeySource? Source)> Inputs();

    public IEnumerable<(string Field, string Url)> Endpoints() => [("tokenUrl", TokenUrl)];
}

internal enum ClientAuthentication
{
    Basic,
    Post,
}

internal sealed record OAuthSpec : TokenClientSpec
{
    [Description("A refresh token. Without one, the client credentials grant is used.")]
    public KeySource? RefreshToken { get; init; }

    public override IEnumerable<(string Field, KeySource? Source)> Inputs() => [("clientSecret", ClientSecret), ("refreshToken", RefreshToken)];
}

internal sealed record TokenExchangeSpec : TokenClientSpec
{
    [Description("The request header in which the agent presents the subject's token. By default Authorization. It never goes upstream.")]
    public string SubjectHeader { get; init; } = "Authorization";

    [Description("The type of the subject's token. By default urn:ietf:params:oauth:token-type:access_token.")]
    public string? SubjectTokenType { get; init; }

    [Description("A JWT that says who acts for the subject.")]
    public KeySource? ActorToken { get; init; }

    public override IEnumerable<(string Field, KeySource? Source)> Inputs() => [("clientSecret", ClientSecret), ("actorToken", ActorToken)];
}

internal sealed record GitHubAppSpec : IRemoteSource
{
    [Description("The App's ID.")]
    public int AppId { get; init; }

    [Description("The ID of the App's installation, which ends the address of its settings page.")]
    public int InstallationId { get; init; }

    [Description("The App's private key, as PEM.")]
    public KeySource? PrivateKey { get; init; }

    [Description("The repositories that the token reaches, without their owner. By default all of the installation's.")]
    public IReadOnlyList<string>? Repositories { get; init; }

    [Description("What the token may do, such as contents: read. By default all that the installation may.")]
    public IReadOnlyDictionary<string, string>? Permissions { get; init; }

    [Description("By default https://api.github.com. For GitHub Enterprise Server, https://HOST/api/v3.")]
    public string ApiUrl { get; init; } = "https://api.github.com";

    public IEnumerable<(string Field, KeySource? Source)> Inputs() => [("privateKey", PrivateKey)];

    public IEnumerable<(string Field, string Url)> Endpoints() => [("apiUrl", ApiUrl)];
}
