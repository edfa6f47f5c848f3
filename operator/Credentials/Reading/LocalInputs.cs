using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Manifests;
using Rein.Policy.Documents;

namespace Rein.Operator.Credentials.Reading;

/// <summary>Reads what a Credential names without a cluster: Secret manifests, variables and files.</summary>
internal static class LocalInputs
{
    private const int MaxFileBytes = 1 << 20;

    public static SourceReading Read(Resource<CredentialSpec> credential, string manifestPath, ManifestSet set)
    {
        var directory = Path.GetDirectoryName(Path.GetFullPath(manifestPath))!;
        return new SourceReading(credential, input => input.Source switch
        {
            { Env: { } variable } => FromVariable($"{input.Path}.env", variable),
            { File: { } file } => FromFile($"{input.Path}.file", Locate(file, directory), text => text),
            { EnvFile: { } env } => FromFile($"{input.Path}.envFile", Locate(env.Path, directory), text => EnvFile.Find(text, env.Key)),
            _ => FromSecret(input, credential.Meta.Namespace, set),
        })
        {
            Directory = directory,
        };
    }

    /// <summary>The files from which a key may come: those that the source names, and those that its command does.</summary>
    public static IEnumerable<string> FilesOf(CredentialSource source, string directory) =>
        from input in source.Inputs()
        from file in input.Source.Command?.Skip(1) ?? [input.Source.File ?? input.Source.EnvFile?.Path ?? ""]
        where file.Length > 0 && !file.Contains('\0') && (input.Source.Command is null || File.Exists(Locate(file, directory)))
        select Locate(file, directory);

    /// <summary>The programs that the source runs, where it names them by a path.</summary>
    public static IEnumerable<string> ProgramsOf(CredentialSource source, string directory) =>
        from input in source.Inputs()
        where input.Source.Command is [var program, ..] && program.Contains('/')
        select Locate(input.Source.Command![0], directory);

    private static string Locate(string file, string directory) =>
        file.StartsWith("~/", StringComparison.Ordinal)
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), file[2..])
            : Path.GetFullPath(file, directory);

    private static InputText FromVariable(string path, string variable) =>
        Environment.GetEnvironmentVariable(variable) is { } value
            ? InputText.Of(path, value)
            : InputText.Missing(path, $"{variable} is not set. Export it before starting rein.");

    private static InputText FromSecret(SourceInput input, string ns, ManifestSet set)
    {
        var name = input.Source.SecretKeyRef!.Name;
        return set.FindSecret(new ObjectKey(ns, name)) is { } data
            ? InputText.FromSecret(input, ns, data)
            : InputText.Missing(
                $"{input.Path}.secretKeyRef.name",
                $"Secret '{name}' not found. Correct the name, add a v1 Secret manifest, or use env or file.");
    }

    private static InputText FromFile(string path, string file, Func<string, string> pick)
    {
        try
        {
            // A pipe or a device has no size. Opening one could wait for ever, and hold up every block that is saved later.
            var target = File.ResolveLinkTarget(file, returnFinalTarget: true) as FileInfo ?? new FileInfo(file);
            return target.Length switch
            {
                0 => InputText.Missing(path, $"{file} is empty, or is not a regular file. To read a pipe, use command: [cat, FILE]."),
                > MaxFileBytes => InputText.Missing(path, $"{file} is larger than 1 MiB. Correct the path."),
                _ => InputText.Of(path, pick(DocumentReader.ReadText(File.ReadAllBytes(file)))),
            };
        }
        catch (InvalidDataException error)
        {
            return InputText.Missing(path, $"{file}: {error.Message}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return InputText.Missing(path, $"{error.Message} Put the key there, or correct the path.");
        }
    }
}
