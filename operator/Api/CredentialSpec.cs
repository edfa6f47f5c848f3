using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record CredentialSpec : AgentScopedSpec
{
    [Description("The connector that gets the key: a built-in one, or one that a Policy defines. Not together with hosts.")]
    public string? Connector { get; init; }

    [Description("The hosts that get the key, such as api.example.com or 127.0.0.1:8443. With no port, the scheme's default.")]
    public IReadOnlyList<string>? Hosts { get; init; }

    [Description("Where the key comes from. Exactly one source.")]
    public CredentialSource Source { get; init; } = new();

    [Description("How the key is sent. By default as the connector expects, and otherwise as a bearer token.")]
    public InjectSpec? Inject { get; init; }

    [Description("Lets the key go over http://. By default such a call is refused.")]
    public bool AllowPlaintext { get; init; }
}

internal sealed record InjectSpec
{
    [Description("The header that carries the key. Set one of header, basic, query and awsSigV4.")]
    public string? Header { get; init; }

    [Description("Text before the key in that header, such as 'Bearer '.")]
    public string? Prefix { get; init; }

    [Description("Sends the key as the password of HTTP Basic authentication.")]
    public BasicSpec? Basic { get; init; }

    [Description("The query parameter that carries the key.")]
    public string? Query { get; init; }

    [Description("Signs each request with AWS Signature Version 4. The value must be AWS keys.")]
    public AwsSigV4Spec? AwsSigV4 { get; init; }
}

internal sealed record BasicSpec
{
    [Description("The user name.")]
    public string Username { get; init; } = "";
}

internal sealed record AwsSigV4Spec
{
    [Description("The region to sign for. By default the one in the client's own signature.")]
    public string? Region { get; init; }

    [Description("The service to sign for, such as s3 or bedrock. By default the one in the client's own signature.")]
    public string? Service { get; init; }
}
