using System.ComponentModel;
using System.Text.Json;

namespace Rein.Operator.Api;

internal sealed record CredentialSource : KeySource
{
    public const string FieldPath = "spec.source";

    [Description("An OAuth 2 access token, from client credentials or a refresh token.")]
    public OAuthSpec? Oauth { get; init; }

    [Description("An installation token of a GitHub App.")]
    public GitHubAppSpec? GithubApp { get; init; }

    [Description("A token for each subject that the agent acts for, by RFC 8693 token exchange.")]
    public TokenExchangeSpec? TokenExchange { get; init; }

    [Description("A secret in AWS Secrets Manager, a parameter in SSM, or else AWS keys for inject.awsSigV4.")]
    public AwsSpec? Aws { get; init; }

    [Description("A secret in Google Secret Manager, or else a service account's access token.")]
    public GcpSpec? Gcp { get; init; }

    [Description("A secret in Azure Key Vault, or else an Entra access token.")]
    public AzureSpec? Azure { get; init; }

    [Description("A field of a secret in HashiCorp Vault or OpenBao.")]
    public VaultSpec? Vault { get; init; }

    [Description("The longest that a fetched value is used before it is fetched again. For one with no expiry, 5m by default, or 1h for a command.")]
    public string? RefreshEvery { get; init; }

    public IRemoteSource? Remote() => Choices().Select(choice => choice.Spec).OfType<IRemoteSource>().FirstOrDefault();

    /// <summary>Whether the operator fetches one value for all agents, and renews it.</summary>
    public bool IsRenewed() => !IsStored() && TokenExchange is null;

    /// <summary>The field that holds the source, such as <c>spec.source.oauth</c>.</summary>
    public string KindPath() => Kinds() is [var kind, ..] ? $"{FieldPath}.{kind}" : FieldPath;

    /// <summary>Every place that a secret text comes from: the source itself, or what it logs in with.</summary>
    public IEnumerable<SourceInput> Inputs()
    {
        if (Remote() is not { } remote)
        {
            return [new SourceInput(FieldPath, this)];
        }

        return from input in remote.Inputs()
               where input.Source is not null
               select new SourceInput($"{KindPath()}.{input.Field}", input.Source);
    }

    /// <summary>Equal for equal sources, which records with lists in them are not.</summary>
    public string ToJson() => JsonSerializer.Serialize(this, ResourceJson.Options);

    protected override IEnumerable<(string Field, object? Spec)> Choices() =>
    [
        .. base.Choices(),
        ("oauth", Oauth), ("githubApp", GithubApp), ("tokenExchange", TokenExchange), ("aws", Aws), ("gcp", Gcp), ("vault", Vault),
        ("azure", Azure),
    ];
}

/// <summary>A source that the operator calls over the network. Admission and the watches learn what it touches from here.</summary>
internal interface IRemoteSource
{
    /// <summary>Each of its fields that can name a secret text, set or not.</summary>
    IEnumerable<(string Field, KeySource? Source)> Inputs();

    /// <summary>Each address that it calls, with the field that decides it.</summary>
    IEnumerable<(string Field, string Url)> Endpoints();
}

/// <param name="Path">The field, such as <c>spec.source.oauth.clientSecret</c>.</param>
/// <param name="Source">What that field names.</param>
internal sealed record SourceInput(string Path, KeySource Source);
