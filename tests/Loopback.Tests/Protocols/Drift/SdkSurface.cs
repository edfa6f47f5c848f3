namespace Rein.Loopback.Tests.Protocols.Drift;

/// <summary>What the pinned SDKs and API descriptions have, and how <c>classified.txt</c> sorts it.</summary>
public sealed class SdkSurface : IAsyncLifetime
{
    private ILookup<string, string> _facts = null!;

    public async ValueTask InitializeAsync()
    {
        var lines = (await RunningProgram.RunAsync(Tools.Node("sdk-surface.js"))).Succeeded().Split('\n').Select(line => line.Split(' ', 3));
        _facts = lines.ToLookup(words => $"{words[0]} {words[1]}", words => words[2]);
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    /// <summary>For a kind such as <c>openai route</c>.</summary>
    public List<string> Of(string kind) => [.. _facts[kind]];

    /// <summary>The names under the heading <c>[KIND: GROUP]</c>, or under all of that kind's.</summary>
    public static List<string> Classified(string kind, string? group = null)
    {
        var (names, isWanted) = (new List<string>(), false);
        foreach (var line in File.ReadLines(Repository.PathOf("tests/Loopback.Tests/Protocols/Drift/classified.txt")))
        {
            if (line.StartsWith('['))
            {
                isWanted = line.StartsWith(group is null ? $"[{kind}:" : $"[{kind}: {group}]", StringComparison.Ordinal);
            }
            else if (isWanted && !line.StartsWith('#'))
            {
                names.AddRange(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            }
        }

        return names;
    }

    /// <summary>Fails with what is new and what has gone.</summary>
    public static void AssertClassified(string kind, IEnumerable<string> found)
    {
        var (actual, known) = (found.ToHashSet(), Classified(kind));
        var (added, gone) = (string.Join(' ', actual.Except(known)), string.Join(' ', known.Except(actual)));
        Assert.True(added + gone == "", $"Bring '{kind}' in classified.txt up to date.\nNew: {added}\nGone: {gone}");
    }
}
