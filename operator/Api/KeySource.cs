using System.ComponentModel;

namespace Rein.Operator.Api;

/// <summary>A place that holds one secret text: a Credential's key, or what another source needs to log in.</summary>
internal record KeySource
{
    [Description("A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.")]
    public SecretKeyRef? SecretKeyRef { get; init; }

    [Description("In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.")]
    public ServiceAccountTokenSpec? ServiceAccountToken { get; init; }

    [Description("Standalone only: an environment variable of the rein process.")]
    public string? Env { get; init; }

    [Description("Standalone only: a variable in a .env file.")]
    public EnvFileRef? EnvFile { get; init; }

    [Description("Standalone only: a file, relative to the manifest.")]
    public string? File { get; init; }

    [Description("Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value.")]
    public IReadOnlyList<string>? Command { get; init; }

    /// <summary>Whether the text lies ready to be read and watched. The other kinds make it on demand.</summary>
    public bool IsStored() => SecretKeyRef is not null || Env is not null || EnvFile is not null || File is not null;

    /// <summary>The names of the kinds that are set. A valid source has one.</summary>
    public IReadOnlyList<string> Kinds() => [.. Choices().Where(choice => choice.Spec is not null).Select(choice => choice.Field)];

    protected virtual IEnumerable<(string Field, object? Spec)> Choices() =>
    [
        ("secretKeyRef", SecretKeyRef), ("serviceAccountToken", ServiceAccountToken),
        ("env", Env), ("envFile", EnvFile), ("file", File), ("command", Command),
    ];
}

internal sealed record SecretKeyRef
{
    [Description("The Secret's name.")]
    public string Name { get; init; } = "";

    [Description("The key within the Secret.")]
    public string Key { get; init; } = "";
}

internal sealed record ServiceAccountTokenSpec
{
    [Description("The service account's name.")]
    public string Name { get; init; } = "";

    [Description("Whom the token is for, such as sts.amazonaws.com or vault.")]
    public string Audience { get; init; } = "";
}

internal sealed record EnvFileRef
{
    [Description("The file, relative to the manifest. By default .env.")]
    public string Path { get; init; } = ".env";

    [Description("The variable's name.")]
    public string Key { get; init; } = "";
}
