using Rein.Common.Channels;
using Rein.Common.Files;

namespace Rein.Operator.Admin;

/// <summary>How a client finds the standalone admin API and gets in: two files that only their owner can read.</summary>
internal static class AdminFiles
{
    public const string Token = "admin-token";

    private const string Address = "admin-url";

    public static BearerToken LoadOrCreateToken(string stateDirectory)
    {
        var path = Path.Combine(stateDirectory, Token);
        using var alone = FileLock.Take($"{path}.lock");
        if (File.Exists(path) && ReadToken(stateDirectory) is { Length: > 0 } saved)
        {
            return new BearerToken(saved);
        }

        var token = BearerToken.Create();
        AtomicFile.WriteSecret(path, token.Value);
        return token;
    }

    public static string ReadToken(string stateDirectory) => File.ReadAllText(Path.Combine(stateDirectory, Token)).Trim();

    public static Uri? ReadAddress(string stateDirectory)
    {
        var path = Path.Combine(stateDirectory, Address);
        return File.Exists(path) && Uri.TryCreate(File.ReadAllText(path).Trim(), UriKind.Absolute, out var address) ? address : null;
    }

    public static void WriteAddress(string stateDirectory, int port) =>
        AtomicFile.WriteSecret(Path.Combine(stateDirectory, Address), $"http://127.0.0.1:{port}/");

    public static void RemoveAddress(string stateDirectory) => File.Delete(Path.Combine(stateDirectory, Address));
}
