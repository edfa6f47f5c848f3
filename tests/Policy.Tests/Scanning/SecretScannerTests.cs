using System.Security.Cryptography;
using CsCheck;
using Rein.Policy.Scanning;

namespace Rein.Policy.Tests.Scanning;

public sealed class SecretScannerTests
{
    private static readonly Gen<(string Text, string Redacted)> Secrets =
        Gen.Select(Gen.Int[0, SampleSecrets.All.Length - 1], Gen.Int[0, 1_000_000], SampleSecrets.Build);

    [Fact]
    public void EveryKind_HasASample()
    {
        Assert.Equal(SecretScanner.Kinds.Order(), SampleSecrets.All.Select(sample => sample.Kind).Distinct().Order());
        Assert.True(SecretScanner.Kinds.Count >= 40);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("The key is ", ". Keep it safe.")]
    [InlineData("{\"value\":\"", "\"}")]
    [InlineData(@"first line\n", @"\nlast line")]
    [InlineData("?state=a%20", "&next=1")]
    [InlineData("\u001b[1;32m", "\u001b[0m")]
    [InlineData("密钥是", "。")]
    public void EverySample_IsReplacedAndTheTextAroundItKept(string before, string after) =>
        Assert.All(Enumerable.Range(0, SampleSecrets.All.Length), index =>
        {
            var (text, redacted) = SampleSecrets.Build(index, seed: index);
            Assert.Equal(before + redacted + after, SecretScanner.Redact(before + text + after));
        });

    [Fact]
    public void SecretsAmongWords_AreReplacedAndNothingElseIs()
    {
        var gap = Gen.OneOf(" ", "\n", ", and then ", "\" '", " 😀 ", " token ", ") (");
        Seeded.Check(Gen.Select(Secrets, gap).Array[1, 5], 2_000, parts =>
        {
            var text = string.Concat(parts.Select(part => part.Item1.Text + part.Item2));

            Assert.Equal(string.Concat(parts.Select(part => part.Item1.Redacted + part.Item2)), SecretScanner.Redact(text));
        });
    }

    [Fact]
    public void AnyJumbleOfSecrets_IsRedactedInOneGo()
    {
        var whole = Secrets.Select(secret => secret.Text);
        var cut = Gen.Select(whole, Gen.Int[0, 60], (text, length) => text[..Math.Min(length, text.Length)]);
        var glue = Gen.OneOf("-", "_", ".", ":", "@", "=", "/", "://", "token=", " ", "[", "]", "a", @"\n", "-----");
        Seeded.Check(Gen.OneOf(whole, cut, glue, glue).Array[1, 8].Select(string.Concat), 5_000, text =>
        {
            var once = SecretScanner.Redact(text);

            Assert.Equal(once, SecretScanner.Redact(once));
        });
    }

    [Fact]
    public void EveryLabel_IsFoundInEitherCaseAtAnyAlignment()
    {
        var labels = SecretFormats.All.Where(format => format.Kind == "generic-api-key").SelectMany(format => format.Keywords);
        var secret = SampleSecrets.Fill("{a40}");

        Assert.All(labels.SelectMany(label => new[] { label, label.ToUpperInvariant() }), label =>
            Assert.All(Enumerable.Range(0, 40), width => Assert.Single(SecretScanner.Scan($"{label.PadLeft(width)}={secret}"))));
    }

    [Fact]
    public void EveryWayToAssignALabel_IsFound()
    {
        var assignments = from suffix in (string[])["", "key", "_KEY", "-Key"]
                          from quote in (string[])["", "'", "\"", "\\\""]
                          from gap in (string[])["", " ", "\t", new string(' ', 16)]
                          from sign in (string[])["=", ":", "=>", ":="]
                          select $"secret{suffix}{quote}{gap}{sign}{gap}{quote}";

        Assert.All(assignments, assignment => Assert.Single(SecretScanner.Scan(assignment + SampleSecrets.Fill("{a40}"))));
    }

    [Fact]
    public void Finding_GivesOffsetLengthAndKind() =>
        Assert.Equal([new Finding(6, 40, "github-pat")], SecretScanner.Scan($"token={SampleSecrets.GitHubToken};"));

    [Fact]
    public void GeneratedPrivateKey_IsFoundButNotItsPublicKey()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var publicKey = key.ExportSubjectPublicKeyInfoPem();

        Assert.Equal($"[REDACTED:private-key]\n{publicKey}", SecretScanner.Redact($"{key.ExportPkcs8PrivateKeyPem()}\n{publicKey}"));
    }

    [Fact]
    public void PrivateKeyThatIsCutOff_IsStillRedacted()
    {
        var pem = SampleSecrets.Fill(SampleSecrets.Pem("RSA ", "\n{b64}\n{b64}\n"));

        Assert.Equal("[REDACTED:private-key]\n(output cut)", SecretScanner.Redact(pem.Split("-----END")[0] + "(output cut)"));
    }

    [Fact]
    public void LabelledSecret_IsAlsoRedactedWhereItRecursBare()
    {
        var secret = SampleSecrets.Fill("{b40}");

        Assert.DoesNotContain(secret, SecretScanner.Redact($"I tried {secret} as in aws_secret_access_key = {secret}"));
    }

    [Theory]
    [InlineData("eyJ-")]
    [InlineData("://a:")]
    [InlineData("token=")]
    [InlineData("AKIA")]
    [InlineData("pypi-AgE-")]
    public void LongRunOfBareKeywords_FindsNothing(string keyword) =>
        Assert.Empty(SecretScanner.Scan(string.Concat(Enumerable.Repeat(keyword, 100_000))));
}
