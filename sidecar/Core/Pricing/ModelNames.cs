using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Rein.Common.Connectors;

namespace Rein.Sidecar.Core.Pricing;

/// <summary>The ways in which clouds and gateways write a model's name, and whose prices each host has.</summary>
internal static partial class ModelNames
{
    private static readonly string[] Makers =
        ["openai", "anthropic", "google", "mistral", "deepseek", "moonshot", "zhipu", "zai", "minimax", "xai", "cohere"];

    /// <summary>Where to look for a price, in order. One that is another seller's or another region's is only an estimate.</summary>
    /// <param name="market">A built-in connector, a service of <see cref="ModelHosts"/>, or anything else for a server of one's own.</param>
    /// <param name="model">As the call names it.</param>
    public static IEnumerable<(string[] Providers, string Name, bool IsEstimate)> Readings(string market, string model)
    {
        model = model.ToLowerInvariant();
        var (own, others) = ProvidersOf(market);
        var bare = model[(model.LastIndexOf('/') + 1)..].Replace('@', '-');
        var inBedrock = BedrockId().Match(bare);
        if (inBedrock.Success)
        {
            yield return (["aws"], bare, false);
            bare = inBedrock.Groups["model"].Value;
        }

        string[] names = [.. new[] { model, bare, Version().Replace(bare, "") }.Distinct()];
        others = others is [] && (inBedrock.Success || model.Contains('/')) ? Makers : others;
        foreach (var (providers, isEstimate) in new[] { (own, false), (others, true) })
        {
            foreach (var name in providers is [] ? [] : names)
            {
                yield return (providers, name, isEstimate);
            }
        }
    }

    /// <summary>The words of a name that are no version or date: <c>claude sonnet</c> for <c>claude-sonnet-4-5-20250929</c>.</summary>
    public static string FamilyOf(string model) => string.Join(
        ' ',
        model.Split('-', '.', '_', ':', '*', '@', '#')
            .Where(word => word is not ("" or "latest" or "preview" or "exp") && !word.Any(char.IsAsciiDigit)));

    /// <summary>How closely a glob of the table names a model: 0 if it does not, and most if it is the name itself.</summary>
    public static int Fit(string glob, string name)
    {
        var matches = FileSystemName.MatchesSimpleExpression(glob.Replace('#', '?'), name)
            && (!glob.Contains('#') || FileSystemName.MatchesSimpleExpression(Digit().Replace(glob, "#"), Digit().Replace(name, "#")));
        return !matches ? 0 : glob == name ? int.MaxValue : 1 + glob.Count(character => character != '*');
    }

    /// <summary>What a region of Vertex AI charges, as a multiple of the global price. It is more for Claude from 4.5 on.</summary>
    public static decimal RegionalFactor(string model) =>
        model.Contains("claude", StringComparison.OrdinalIgnoreCase) && !EarlyClaude().IsMatch(model) ? 1.1m : 1;

    private static (string[] Own, string[] Others) ProvidersOf(string market) => market switch
    {
        "zai" => (["zai"], ["zhipu"]),
        "moonshot-cn" or "minimax-cn" => ([], [market[..^"-cn".Length]]),
        ModelHosts.Bedrock => (["aws"], Makers),
        ModelHosts.Azure => (["azure", .. Makers], []),
        ModelHosts.Vertex => (["google", "anthropic"], Makers),
        "groq" or "cohere" => ([market], []),
        _ => (BuiltInConnectors.Named(market) is null ? Makers : [market], []),
    };

    [GeneratedRegex(@"\A([a-z-]{2,6}\.)?[a-z]{2,12}(21)?\.(?<model>[a-z].+?)(-v\d+(:\d+)?|-\d+:\d+)?\z")]
    private static partial Regex BedrockId();

    [GeneratedRegex(@"-(\d{4}-\d\d-\d\d|\d{8}|\d\d-\d{4}|0\d\d|latest)\z")]
    private static partial Regex Version();

    [GeneratedRegex(@"claude-(3|(sonnet|opus)-4(-[01])?(@|-\d{8}|\z))", RegexOptions.IgnoreCase)]
    private static partial Regex EarlyClaude();

    [GeneratedRegex("[0-9]")]
    private static partial Regex Digit();
}
