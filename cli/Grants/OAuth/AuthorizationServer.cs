namespace Rein.Cli.Grants.OAuth;

/// <summary>Where to sign in, and what to ask for.</summary>
internal sealed record AuthorizationServer(Uri AuthorizationUrl, Uri TokenUrl)
{
    /// <summary>Null if the endpoints were given and not discovered.</summary>
    public string? Issuer { get; init; }

    /// <summary>Whether it has said that each of its redirects names it.</summary>
    public bool NamesItself { get; init; }

    public Uri? RegistrationUrl { get; init; }

    /// <summary>The resource's own name for itself, as in RFC 8707.</summary>
    public string? Resource { get; init; }

    public IReadOnlyList<string> Scopes { get; init; } = [];

    /// <summary>How clients may authenticate at the token endpoint.</summary>
    public IReadOnlyList<string> AuthMethods { get; init; } = [];
}
