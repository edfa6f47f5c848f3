using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Checks a Credential's source, and each place that it takes a secret text from.</summary>
internal static class SourceValidator
{
    public static void Check(CredentialSource source, RunMode mode, ProblemList problems)
    {
        if (!HasOneKind(source, CredentialSource.FieldPath, problems))
        {
            return;
        }

        foreach (var input in source.Inputs().Where(input => HasOneKind(input.Source, input.Path, problems)))
        {
            CheckMode(input.Source, input.Path, mode, problems);
            CheckFields(input.Source, input.Path, problems);
        }

        if (source.Remote() is { } remote)
        {
            new RemoteSourceValidator(source.KindPath(), problems).Check(remote);
        }

        CommonChecks.Duration(source.RefreshEvery, "spec.source.refreshEvery", problems);
        if (source.RefreshEvery is not null && source.IsStored())
        {
            problems.Warning("spec.source.refreshEvery", $"has no effect, because a change to {source.KindPath()} is seen at once.");
        }
    }

    private static bool HasOneKind(KeySource source, string path, ProblemList problems)
    {
        var kinds = source.Kinds();
        if (kinds.Count == 0)
        {
            problems.Missing(path, "needs exactly one source, such as secretKeyRef: {name: openai, key: api-key}.");
        }
        else if (kinds.Count > 1)
        {
            problems.Error(path, $"needs exactly one source, and has {string.Join(" and ", kinds)}.");
        }

        return kinds.Count == 1;
    }

    /// <summary>In a cluster these would read the operator's own variables and files, or run a program as the operator.</summary>
    private static void CheckMode(KeySource source, string path, RunMode mode, ProblemList problems)
    {
        if (mode == RunMode.Cluster && source is { SecretKeyRef: null, ServiceAccountToken: null })
        {
            problems.Error($"{path}.{source.Kinds()[0]}", "works only standalone. In a cluster, use secretKeyRef.");
        }
    }

    private static void CheckFields(KeySource source, string path, ProblemList problems)
    {
        switch (source)
        {
            case { SecretKeyRef: { Name: "" } or { Key: "" } }:
                problems.Missing($"{path}.secretKeyRef", "needs the Secret's name and the key within it.");
                break;

            case { SecretKeyRef: { } secret }:
                CommonChecks.Name(secret.Name, $"{path}.secretKeyRef.name", problems);
                break;

            case { ServiceAccountToken: { Name: "" } or { Audience: "" } }:
                problems.Missing($"{path}.serviceAccountToken", "needs the service account's name and the token's audience.");
                break;

            case { ServiceAccountToken: { } token }:
                CommonChecks.Name(token.Name, $"{path}.serviceAccountToken.name", problems);
                break;

            case { Env: { } variable } when IsBlank(variable):
                problems.Error($"{path}.env", "is blank. Name the variable that holds the key.");
                break;

            case { File: { } file } when IsBlank(file):
                problems.Error($"{path}.file", "is blank. Name the file that holds the key.");
                break;

            case { EnvFile: { } envFile } when IsBlank(envFile.Key) || IsBlank(envFile.Path):
                problems.Missing($"{path}.envFile", "needs the variable's name and a file, as in {path: .env, key: OPENAI_API_KEY}.");
                break;

            case { Command: { } command } when command.Count == 0 || IsBlank(command[0]):
                problems.Error($"{path}.command", "names no program. Write a list such as [pass, show, openai].");
                break;
        }
    }

    private static bool IsBlank(string text) => string.IsNullOrWhiteSpace(text) || text.Contains('\0');
}
