using System.Text;

namespace Rein.Common.Files;

/// <summary>Writes a file so that a reader sees all of the old content or all of the new.</summary>
public static class AtomicFile
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static void Write(string path, ReadOnlySpan<byte> content) =>
        Write(path, content, OwnerOnly | UnixFileMode.GroupRead | UnixFileMode.OtherRead);

    public static void WriteSecret(string path, string content) => Write(path, Encoding.UTF8.GetBytes(content), OwnerOnly);

    public static void Write(string path, ReadOnlySpan<byte> content, UnixFileMode mode)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = mode;
        }

        // Its name is not made from the file's, which may be as long as a name can be.
        var temporary = Path.Combine(Path.GetDirectoryName(path) ?? "", $".rein-{Guid.NewGuid():N}");
        using (var file = new FileStream(temporary, options))
        {
            // It may be the only copy of a refresh token, so a power cut must not leave an empty file in its place.
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move(temporary, path, overwrite: true);
    }
}
