using System.Text.RegularExpressions;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Unit.Tests.Manual;

public sealed partial class LinkTests
{
    private static IEnumerable<string> Manual => Directory.EnumerateFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories);

    [Fact]
    public void EveryLink_LeadsToAFileAndAHeading()
    {
        var pages = Manual
            .Concat(Directory.EnumerateFiles(Repository.Root, "*.md"))
            .Concat(Directory.EnumerateFiles(Repository.PathOf("examples"), "*.md", SearchOption.AllDirectories))
            .Append(Repository.PathOf("tests/cluster/README.md"));

        var broken = pages.SelectMany(page => LinksOf(page).Where(link => !Exists(link)).Select(link => $"{page}: {link}"));

        Assert.Equal("", string.Join('\n', broken));
    }

    [Fact]
    public void EveryPage_IsInTheIndex()
    {
        var index = Repository.PathOf("docs/README.md");

        Assert.Empty(Manual.Except(LinksOf(index).Select(link => link.File).Append(index)));
    }

    [Fact]
    public void EveryReason_HasARowOnThePageForDenials()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/guides/denied.md"));

        Assert.All(typeof(Reasons).GetFields(), reason => Assert.Contains($"| `{reason.GetValue(null)}` |", page));
    }

    private static IEnumerable<(string File, string Heading)> LinksOf(string page)
    {
        foreach (var link in Link().Matches(Prose(page)).Where(link => !link.Value.Contains("://")))
        {
            var target = link.Groups["file"].Value;
            yield return (target.Length == 0 ? page : Path.GetFullPath(target, Path.GetDirectoryName(page)!), link.Groups["heading"].Value);
        }
    }

    private static bool Exists((string File, string Heading) link) =>
        Path.Exists(link.File) && (link.Heading.Length == 0 || AnchorsOf(link.File).Contains(link.Heading));

    /// <summary>As GitHub makes them.</summary>
    private static IEnumerable<string> AnchorsOf(string page) =>
        Heading().Matches(Prose(page)).Select(heading => Punctuation().Replace(heading.Groups[1].Value, "").Replace(' ', '-').ToLowerInvariant());

    private static string Prose(string page) => CodeBlock().Replace(File.ReadAllText(page), "");

    [GeneratedRegex(@"\]\((?<file>[^)#\s]*)(#(?<heading>[^)\s]*))?\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex("```.*?```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
