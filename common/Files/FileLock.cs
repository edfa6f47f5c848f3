namespace Rein.Common.Files;

/// <summary>A lock that other processes see, and that ends with its holder however that ends.</summary>
public static class FileLock
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(5);

    /// <summary>Null if another holds it.</summary>
    public static IDisposable? TryTake(string path)
    {
        try
        {
            return Open(path);
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>For a lock that is only ever held briefly.</summary>
    /// <exception cref="IOException">It stayed taken.</exception>
    public static IDisposable Take(string path)
    {
        for (var waited = TimeSpan.Zero; waited < Patience; waited += Pause)
        {
            if (TryTake(path) is { } held)
            {
                return held;
            }

            Thread.Sleep(Pause);
        }

        return Open(path);
    }

    private static FileStream Open(string path) => new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
}
