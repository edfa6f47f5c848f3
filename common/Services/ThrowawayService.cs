using System.Security.Cryptography;

namespace Rein.Common.Services;

/// <summary>A server that lasts for one run. The same script starts it on a laptop and in a pod.</summary>
/// <param name="Name">As flags and annotations give it.</param>
/// <param name="Port">Its usual one.</param>
/// <param name="Scheme">That of its URL.</param>
public sealed record ThrowawayService(string Name, int Port, string Scheme)
{
    public const string Host = "127.0.0.1";
    public const string User = "rein";

    /// <summary>The script creates this in its folder once the server takes calls.</summary>
    public const string AnswersFile = "answers";

    /// <summary>And this once it also has its models.</summary>
    public const string ReadyFile = "ready";

    public const string PasswordVariable = "SERVICE_PASSWORD";

    /// <summary>If set, it names a file. The script stops once that exists.</summary>
    public const string UntilVariable = "SERVICE_UNTIL";

    private const int PasswordLength = 32;

    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(30);

    public static ThrowawayService Ollama { get; } = new("ollama", 11434, "http");

    public static IReadOnlyList<ThrowawayService> All { get; } =
    [
        new("postgres", 5432, "postgresql") { HasPassword = true, HasDatabase = true },
        new("mysql", 3306, "mysql") { HasPassword = true, HasDatabase = true },
        new("redis", 6379, "redis") { HasPassword = true },
        Ollama,
    ];

    public bool HasPassword { get; init; }

    /// <summary>If so it has a user too.</summary>
    public bool HasDatabase { get; init; }

    /// <summary>For a POSIX shell, with the server's programs on the path.</summary>
    public string Script => $"{Read(Name)}\n{Read("run")}";

    public static ThrowawayService? Named(string name) => All.FirstOrDefault(service => service.Name == name);

    /// <summary>Only letters and digits, which need no quoting anywhere.</summary>
    public static string NewPassword() =>
        RandomNumberGenerator.GetString("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", PasswordLength);

    /// <summary>The name of one of the agent's variables, such as <c>REIN_REDIS_URL</c>.</summary>
    public string Variable(string part) => $"REIN_{Name.ToUpperInvariant()}_{part}";

    /// <summary>The script's variables, but for the password.</summary>
    public static IEnumerable<(string Name, string Value)> ScriptVariables(int port, ServiceSettings settings) =>
    [
        ("SERVICE_PORT", $"{port}"), ("SERVICE_USER", User), ("SERVICE_DB", settings.Database),
        ("SERVICE_MODELS", string.Join(' ', settings.Models)),
    ];

    /// <summary>The agent's variables, but for the password.</summary>
    /// <param name="port">Where it listens.</param>
    /// <param name="settings">What the user chose.</param>
    /// <param name="passwordInUrl">The password, as it is to stand in the URL.</param>
    public IEnumerable<(string Name, string Value)> AgentVariables(int port, ServiceSettings settings, string passwordInUrl)
    {
        var login = HasPassword ? $"{(HasDatabase ? User : "default")}:{passwordInUrl}@" : "";
        yield return (Variable("URL"), $"{Scheme}://{login}{Host}:{port}{(HasDatabase ? $"/{settings.Database}" : "")}");
        yield return (Variable("HOST"), Host);
        yield return (Variable("PORT"), $"{port}");
        if (HasDatabase)
        {
            yield return (Variable("USER"), User);
            yield return (Variable("DB"), settings.Database);
        }
    }

    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(ThrowawayService).Assembly.GetManifestResourceStream($"{name}.sh")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
