namespace Rein.Common.Files;

/// <summary>A private folder that lasts until it is disposed.</summary>
public sealed class TemporaryDirectory : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("rein-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
