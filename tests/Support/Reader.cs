using System.Text.RegularExpressions;

namespace Rein.Tests;

/// <summary>
/// Follows pages of the manual in an empty folder: types each command of their <c>console</c> blocks, and compares what it prints.
/// In the printed text, … stands for any part of a line, and alone for any lines. Runs of spaces are alike.
/// </summary>
internal sealed partial class Reader : IDisposable
{
    /// <summary>What these show arrives a moment after the call that it is about, so they are asked again.</summary>
    private static readonly string[] Lookups = ["rein events", "rein usage", "rein agents", "kubectl rein agents", "kubectl get"];

    private readonly string _home = Directory.CreateTempSubdirectory("rein-reader-").FullName;
    private readonly List<RunningProgram> _background = [];
    private readonly Dictionary<string, string?> _environment;
    private string _exports = "";

    public Reader(string? kubeconfig = null)
    {
        var bin = Directory.CreateDirectory(Path.Combine(_home, "bin")).FullName;
        File.CreateSymbolicLink(Path.Combine(bin, "rein"), Path.Combine(AppContext.BaseDirectory, "rein"));
        File.CreateSymbolicLink(Path.Combine(bin, "kubectl-rein"), Path.Combine(bin, "rein"));
        _environment = new()
        {
            ["HOME"] = _home,
            ["XDG_DATA_HOME"] = null,
            ["KUBECONFIG"] = kubeconfig,
            ["PATH"] = $"{bin}:{Environment.GetEnvironmentVariable("PATH")}",
        };
    }

    /// <param name="section">The heading of the only part to follow.</param>
    public async Task FollowAsync(string page, string? section = null)
    {
        var text = await File.ReadAllTextAsync(Repository.PathOf(page));
        text = section is null ? text : text.Split("\n## ").Single(part => part.StartsWith($"{section}\n", StringComparison.Ordinal));
        var steps = ConsoleBlock().Matches(text).SelectMany(block => Step().Matches(block.Groups[1].Value)).ToList();
        Assert.NotEmpty(steps);
        foreach (var step in steps)
        {
            var (command, expected) = (step.Groups["command"].Value, step.Groups["printed"].Value);
            if (command.StartsWith("export ", StringComparison.Ordinal))
            {
                _exports += $"{command}\n";
            }
            else if (command.EndsWith('&'))
            {
                _background.Add(Start(command.TrimEnd('&')));
            }
            else if (Lookups.Any(lookup => command.StartsWith(lookup, StringComparison.Ordinal)))
            {
                await Eventually.Holds(() => ExpectAsync(command, expected));
            }
            else
            {
                await ExpectAsync(command, expected);
            }
        }
    }

    public async Task<Outcome> TypeAsync(string command)
    {
        using var program = Start(command);
        return await program.ExitAsync();
    }

    public void Export(string name, string value) => _environment[name] = value;

    public void Dispose()
    {
        _background.ForEach(program => program.Dispose());
        Directory.Delete(_home, recursive: true);
    }

    private static string Tidy(string text) => string.Concat(Spaces().Replace(text, " ").Split('\n')
        .Select(line => line.Trim()).Where(line => line.Length > 0).Select(line => $"{line}\n"));

    private async Task ExpectAsync(string command, string expected)
    {
        var printed = (await TypeAsync(command)).Succeeded();
        var lines = Tidy(expected).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var pattern = string.Concat(lines.Select(line => line == "…" ? @"(.*\n)*" : Regex.Escape(line).Replace("…", ".*") + @"\n"));
        Assert.True(Regex.IsMatch(Tidy(printed), $@"\A{pattern}\z"), $"$ {command}\nThe page says:\n{expected}\nIt printed:\n{printed}");
    }

    private RunningProgram Start(string command) => new(["bash", "-ec", $"cd; exec 2>&1\n{_exports}{command}"], environment: _environment);

    [GeneratedRegex("```console\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ConsoleBlock();

    /// <summary>A command goes on after a backslash, and to the end of a here-document.</summary>
    [GeneratedRegex(@"^\$ (?<command>.*<<'EOF'\n(.*\n)*?EOF|(.*\\\n)*.*)\n(?<printed>((?!\$ ).*\n)*)", RegexOptions.Multiline)]
    private static partial Regex Step();

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();
}
