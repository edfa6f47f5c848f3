using Rein.Policy.Scanning;

namespace Rein.Policy.Tests.Scanning;

public sealed class FalseAlarmTests
{
    [Theory]
    [InlineData("The task-force met in ASIA to discuss risk-adjusted returns, a secret handshake and a token gesture.")]
    [InlineData("Keys start with sk-ant- or ghp_, and PEM files with -----BEGIN PRIVATE KEY----- and end with -----END PRIVATE KEY-----.")]
    [InlineData("pip install sk-learn-extra-long-package-name-with-many-words-in-it-for-sure")]
    [InlineData("export GITHUB_TOKEN=ghp_xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx OPENAI_API_KEY=your-openai-api-key-goes-here")]
    [InlineData("var token = CancellationTokenSourceFactory.CreateLinked(); password = read_password_from_environment_v2")]
    [InlineData("api_key = os.environ['SERVICE_API_KEY']; hf_hub_download(repo_id); npm_config_registry_timeout_in_milliseconds")]
    [InlineData("secret: projects/shop-prod/secrets/database-password/versions/latest")]
    [InlineData("postgres://app:${DB_PASSWORD}@db/shop, amqp://%s:%s@%s, https://user:****@host, https://{user}:{password}@host")]
    [InlineData("http://localhost:8080/a@b and http://localhost:8080?owner=@me and ssh://git@example.com:22/repo")]
    [InlineData("commit 9fceb02d0ae598e95dc970b74767f19372d61af8, id 3f2504e0-4f89-41d3-9a0c-0305e82c3301")]
    [InlineData("\"nextPageToken\": \"Cg9pZDoxMjM0NTY3ODkwMTIzNDU2Nzg5\", PublicKeyToken=b77a5c561934e089")]
    [InlineData("Authorization: Bearer YOUR_ACCESS_TOKEN_GOES_HERE")]
    [InlineData("Version 10.0.401 shipped on 2030-01-31 at 12:30:45 +01:00, after 1893456000000 ms, from 192.168.100.200.")]
    [InlineData("git clone git@example.com:a/b; npm i react@18.2.0 @scope/name; <img src=\"logo@2x.png\">; y = w@x.transpose()")]
    [InlineData("pi is 3.4111111111111111, the offset +0.123456789 or +12.34567890, the sizes 4096 2048 1024 512, order 123-456-7890")]
    [InlineData("40FF 4111 1111 1111 1111 111A")]
    [InlineData("const token = oauth2AccessTokenForUser;")]
    [InlineData("secret = base64EncodedS3SigningKey")]
    [InlineData("secretAccessKey: StorageMountStaticAuthenticationSettings")]
    [InlineData("password = userIdToPasswordMap_v2")]
    [InlineData("api_key = sha256HashOfTheClientCertificate")]
    [InlineData("DATABASE_URL=postgres://app:devpassword1@localhost/app")]
    [InlineData("amqp://user:password@localhost:5672 or mysql://root:changeme@db/shop")]
    public void OrdinaryText_HasNoFindings(string text)
    {
        Assert.Empty(SecretScanner.Scan(text));
        Assert.Empty(PersonalDataScanner.Scan(text));
    }

    [Theory]
    [InlineData("http://user:pass:word@example.com")]
    [InlineData("http://user:pass%40@example.com")]
    [InlineData("https://abc:123@example.org/")]
    public void SimplePasswordAtAnExampleHost_IsNoSecret(string text) => Assert.Empty(SecretScanner.Scan(text));

    [Theory]
    [InlineData("policy", "*.cs")]
    [InlineData("policy", "*.yaml")]
    [InlineData(".", "LICENSE")]
    public void TheProjectsOwnSourceAndProse_HaveNoFindings(string folder, string pattern)
    {
        var depth = folder == "." ? SearchOption.TopDirectoryOnly : SearchOption.AllDirectories;
        var files = Directory.GetFiles(Path.Combine(Repository.Root, folder), pattern, depth);

        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var text = File.ReadAllText(file);
            Assert.Empty(SecretScanner.Scan(text));
            Assert.Empty(PersonalDataScanner.Scan(text));
        });
    }
}
