namespace Rein.Common.Files;

/// <summary>Reads a file or a pipe that a user has named. A pipe has no length to check beforehand, and may never end.</summary>
public static class BoundedInput
{
    /// <exception cref="IOException">It cannot be read, or is too large.</exception>
    public static byte[] Read(string path, int mebibytes)
    {
        using var file = File.OpenRead(path);
        return Read(file, path, mebibytes);
    }

    /// <inheritdoc cref="Read(string, int)"/>
    public static byte[] Read(Stream source, string name, int mebibytes)
    {
        using var content = new MemoryStream();
        var block = new byte[16 * 1024];
        while (source.Read(block) is > 0 and var length)
        {
            if (content.Length + length > (long)mebibytes << 20)
            {
                throw new IOException($"{name} is larger than {mebibytes} MiB.");
            }

            content.Write(block, 0, length);
        }

        return content.ToArray();
    }

    /// <summary>As UTF-8, unless it starts with the mark of another encoding.</summary>
    public static string ReadText(string path, int mebibytes) => Decode(Read(path, mebibytes));

    /// <inheritdoc cref="ReadText(string, int)"/>
    public static string ReadText(Stream source, string name, int mebibytes) => Decode(Read(source, name, mebibytes));

    private static string Decode(byte[] bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes));
        return reader.ReadToEnd();
    }
}
