using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Rein.Common.Files;

namespace Rein.Operator.Credentials.Storage;

/// <summary>A folder of texts, each encrypted with AES-256-GCM and bound to its name. Standalone grants and refresh tokens live here.</summary>
/// <param name="directory">The folder. It is made by the first write.</param>
/// <param name="keyFile">Where the key is, unless <see cref="KeyVariable"/> holds it. It is made by the first write.</param>
public sealed class SealedFiles(string directory, string keyFile)
{
    internal const string KeyVariable = "REIN_GRANT_KEY";

    private const string Format = "aes-256-gcm:";
    private const int KeyBytes = 32;
    private const int NonceBytes = 12;
    private const int TagBytes = 16;

    internal string KeyLocation => KeyFromVariable is null ? keyFile : $"${KeyVariable}";

    private static string? KeyFromVariable => Environment.GetEnvironmentVariable(KeyVariable) is { Length: > 0 } key ? key : null;

    internal string PathOf(string name) => Path.Combine(directory, name);

    internal IEnumerable<string> Names(string pattern) =>
        Directory.Exists(directory) ? new DirectoryInfo(directory).GetFiles(pattern).Select(file => file.Name).Order(StringComparer.Ordinal) : [];

    /// <summary>Gives null if there is no such text.</summary>
    /// <exception cref="IOException">It cannot be decrypted.</exception>
    internal string? Read(string name)
    {
        if (!File.Exists(PathOf(name)))
        {
            return null;
        }

        var text = File.ReadAllText(PathOf(name)).Trim();
        var box = text.StartsWith(Format, StringComparison.Ordinal) ? Decode(text[Format.Length..]) : [];
        if (box.Length < NonceBytes + TagBytes)
        {
            throw new IOException($"{PathOf(name)} is damaged. Grant it again.");
        }

        using var aes = new AesGcm(LoadKey(), TagBytes);
        var plain = new byte[box.Length - NonceBytes - TagBytes];
        try
        {
            aes.Decrypt(box.AsSpan(..NonceBytes), box.AsSpan(NonceBytes..^TagBytes), box.AsSpan(^TagBytes..), plain, Encoding.UTF8.GetBytes(name));
            return Encoding.UTF8.GetString(plain);
        }
        catch (AuthenticationTagMismatchException)
        {
            throw new IOException($"{PathOf(name)} was altered, or not encrypted with the key in {KeyLocation}. Restore that key, or grant again.");
        }
    }

    internal void Write(string name, string text)
    {
        CreateKeyIfNone();
        using var aes = new AesGcm(LoadKey(), TagBytes);
        var plain = Encoding.UTF8.GetBytes(text);
        var (nonce, cipher, tag) = (RandomNumberGenerator.GetBytes(NonceBytes), new byte[plain.Length], new byte[TagBytes]);
        aes.Encrypt(nonce, plain, cipher, tag, Encoding.UTF8.GetBytes(name));

        PrivateDirectory.Create(directory);
        AtomicFile.WriteSecret(PathOf(name), $"{Format}{Convert.ToBase64String([.. nonce, .. cipher, .. tag])}\n");
    }

    internal void Delete(string name)
    {
        if (File.Exists(PathOf(name)))
        {
            File.Delete(PathOf(name));
        }
    }

    private static byte[] Decode(string base64) => Base64.IsValid(base64) ? Convert.FromBase64String(base64) : [];

    private byte[] LoadKey()
    {
        var text = KeyFromVariable ?? (File.Exists(keyFile) ? File.ReadAllText(keyFile) : null)
            ?? throw new IOException($"The key to {directory} is missing. Restore {keyFile} or set {KeyVariable}, or grant again.");
        return Decode(text) is { Length: KeyBytes } key
            ? key
            : throw new IOException($"{KeyLocation} must hold 32 bytes as base64, such as 'openssl rand -base64 32' prints.");
    }

    /// <summary>Of two processes that get here together, one makes the key and both use it.</summary>
    private void CreateKeyIfNone()
    {
        if (KeyFromVariable is not null || File.Exists(keyFile))
        {
            return;
        }

        var candidate = $"{keyFile}.{Path.GetRandomFileName()}";
        PrivateDirectory.Create(Path.GetDirectoryName(keyFile)!);
        AtomicFile.WriteSecret(candidate, $"{Convert.ToBase64String(RandomNumberGenerator.GetBytes(KeyBytes))}\n");
        try
        {
            File.Move(candidate, keyFile, overwrite: false);
        }
        catch (IOException) when (File.Exists(keyFile))
        {
            File.Delete(candidate);
        }
    }
}
