using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rein.Policy;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Unit.Tests.Fuzzing;

public sealed partial class JsonEditingFuzzTests
{
    [Fact]
    public Task AnyJson_IsRefused_OrEditsAsTheRuntimesTreeDoes() => Fuzz.RunAsync(
        2000,
        random => random.MostlyMutated(RandomJson.Map(random, depth: 3), RandomJson.Words),
        (input, random) =>
        {
            using var body = TryRead(input);
            if (body is null)
            {
                return;
            }

            Assert.Equal(body.Source.ToArray(), body.ToArray());
            var values = Walk(body.Root, []).ToList();
            var texts = values.FindAll(found => found.Value.IsText);
            Assert.All(texts, found => Assert.Equal(Unescape(found.Value), found.Value.Text));

            var mutations = new List<Mutation>();
            foreach (var (path, value) in texts.Where(_ => random.OneIn(2)))
            {
                mutations.Add(new Mutation(path, random.Text(4, "x", "\"", "\\", "\n", "\0", "😀", "\u2028", "$1")));
                body.Replace(value, mutations[^1].Replaced);
                Assert.Equal(mutations[^1].Replaced, body.CurrentText(value));
            }

            // The two editors share no code: one splices by offset, and the other follows paths.
            Assert.Equal(Mutation.Apply(body.Source.Span, mutations), body.ToArray());

            if (body.Root.IsObject && !HalfPair().IsMatch(Encoding.UTF8.GetString(input)))
            {
                CompareWithTree(body, mutations, values.FindAll(found => found.Value.IsObject), random);
            }
        });

    private static void CompareWithTree(JsonBody body, List<Mutation> mutations, List<(PathSegment[] Path, JsonElement Value)> maps, Random random)
    {
        var expected = JsonNode.Parse(body.Source.Span)!;
        mutations.ForEach(mutation => At(expected, mutation.Segments).ReplaceWith(mutation.Replaced));
        foreach (var (path, map) in random.Several(3, () => random.Pick(maps)))
        {
            var (name, number) = (random.Pick("added", "also \"added\""), random.Next(10));
            body.Set(map, name, [(byte)('0' + number)]);
            At(expected, path)[name] = number;
        }

        using var edited = new JsonBody(body.ToArray());
        Assert.Equal(expected.ToJsonString(), JsonNode.Parse(edited.Source.Span)!.ToJsonString());
    }

    private static JsonBody? TryRead(byte[] input)
    {
        try
        {
            return new JsonBody(input);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static JsonNode At(JsonNode root, IEnumerable<PathSegment> path) =>
        path.Aggregate(root, (parent, step) => step.Key is { } key ? parent[key]! : parent[step.Index]!);

    private static IEnumerable<(PathSegment[] Path, JsonElement Value)> Walk(JsonElement value, PathSegment[] path)
    {
        var children = value.IsObject
            ? value.EnumerateObject().SelectMany(member => Walk(member.Value, [.. path, member.Name]))
            : value.Items.SelectMany((item, index) => Walk(item, [.. path, index]));
        return children.Prepend((path, value));
    }

    /// <summary>One escape at a time, so that half a surrogate pair reads too.</summary>
    private static string Unescape(JsonElement text) => Escape().Replace(text.GetRawText()[1..^1], escape =>
        escape.Length == 2 ? JsonElement.Parse($"\"{escape}\"").GetString()! : $"{(char)Convert.ToInt32(escape.Value[2..], 16)}");

    [GeneratedRegex(@"\\(u....|.)")]
    private static partial Regex Escape();

    [GeneratedRegex(@"\\ud[89ab]..(?!\\ud[c-f])|(?<!(?<!\\)\\ud[89ab]..)\\ud[c-f]", RegexOptions.IgnoreCase)]
    private static partial Regex HalfPair();
}
