using System.Text.RegularExpressions;

namespace Rein.Common.Services;

/// <summary>What the user chose for a run's services. The names reach SQL and a shell, so they are checked first.</summary>
public sealed partial record ServiceSettings
{
    public const string DefaultDatabase = "rein";

    private const int MaxModels = 16;

    public string Database { get; init; } = DefaultDatabase;

    /// <summary>For Ollama to pull.</summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>Whether the agent starts only once they are ready.</summary>
    public bool Waits { get; init; } = true;

    /// <summary>Null if the name is good.</summary>
    public string? DatabaseFault => DatabaseName().IsMatch(Database)
        ? null
        : $"'{Database}' is not a valid name: use up to 63 letters, digits, - and _, and start with a letter.";

    /// <summary>Null if the names are good.</summary>
    public string? ModelsFault => Models.FirstOrDefault(model => !ModelName().IsMatch(model)) switch
    {
        { } model => $"'{model}' is not a model's name, such as llama3.2:1b.",
        _ => Models.Count > MaxModels ? $"name at most {MaxModels} models." : null,
    };

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]{0,62}\z")]
    private static partial Regex DatabaseName();

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.:/-]{0,255}\z")]
    private static partial Regex ModelName();
}
