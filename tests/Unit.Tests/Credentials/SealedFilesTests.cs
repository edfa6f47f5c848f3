using System.Security.Cryptography;
using System.Text;
using Rein.Common.Files;
using Rein.Operator.Credentials.Storage;

namespace Rein.Unit.Tests.Credentials;

public sealed class SealedFilesTests : IDisposable
{
    private readonly TemporaryDirectory _folder = new();
    private readonly SealedFiles _files;

    public SealedFilesTests()
    {
        _files = new SealedFiles(Path.Combine(_folder.Path, "grants"), KeyFile);
        _files.Write("one.grant", "the secret");
    }

    private string KeyFile => Path.Combine(_folder.Path, "settings", "key");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Text_IsAes256Gcm_WithANewNonceEachTime()
    {
        var first = File.ReadAllText(_files.PathOf("one.grant"));
        _files.Write("one.grant", "the secret");

        var key = Convert.FromBase64String(File.ReadAllText(KeyFile));
        var box = Convert.FromBase64String(first["aes-256-gcm:".Length..]);
        var plain = new byte[10];
        using var aes = new AesGcm(key, 16);
        aes.Decrypt(box[..12], box[12..^16], box[^16..], plain, "one.grant"u8.ToArray());

        Assert.Equal((32, "the secret"), (key.Length, Encoding.UTF8.GetString(plain)));
        Assert.NotEqual(first, File.ReadAllText(_files.PathOf("one.grant")));
    }

    [Fact]
    public void TextUnderAnotherName_IsRefused()
    {
        File.Copy(_files.PathOf("one.grant"), _files.PathOf("two.grant"));

        Assert.Contains("was altered", Assert.Throws<IOException>(() => _files.Read("two.grant")).Message);
    }

    [Fact]
    public void GrantWhoseKeyIsLost_IsAWarning_ThatSaysWhereTheKeyWas()
    {
        File.Delete(KeyFile);

        var grant = Assert.Single(new GrantFiles(_files).ReadAll());

        Assert.False(grant.HasErrors);
        Assert.Contains($"Restore {KeyFile}", Assert.Single(grant.Diagnostics).Message);
    }
}
