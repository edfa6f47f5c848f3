using System.IO.Pipelines;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Proxy.Capture;
using Rein.Sidecar.Proxy.Routing;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class RequestFuzzTests
{
    [Fact]
    public Task AnyConnectHead_ReadsTheSameInAnyChunks_AndLeavesWhatFollows() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated(
            $"CONNECT a.test:443 HTTP/1.1\r\n{random.Text(3, "X-Agent-Id: a\r\n", "Proxy-Authorization: Basic dTpw\r\n", "Host: a\r\n")}\r\nrest",
            "\r\n", " ", ":", "=", "%"),
        async (input, random) =>
        {
            var (request, rest) = await ReadConnectAsync(input, random: null);

            Assert.Equal((request, rest), await ReadConnectAsync(input, random));
            var text = Encoding.Latin1.GetString(input);
            Assert.Equal(request is null ? text : text.Split("\r\n\r\n", 2)[^1], rest);
        });

    [Fact]
    public Task AnyTarget_SplitsWithoutLoss_AndResolvesToAPathWithNoDots() => Fuzz.RunAsync(
        1000,
        random => random.MostlyMutated(
            random.Pick("", "http://a.test") + random.Text(8, "/", "/a", "/..", "/%2e", "%2F", "%252e", ";x", "\\", "?q"),
            "%"),
        (input, _) =>
        {
            var target = Encoding.Latin1.GetString(input);
            if (RequestLine.Parse(target) is { } line)
            {
                Assert.EndsWith(line.Path == "/" ? line.Query : line.Path + line.Query, target, StringComparison.Ordinal);
                Assert.StartsWith("/", line.Path, StringComparison.Ordinal);
                Assert.DoesNotMatch(@"/\.\.?(/|\z)|//|\\", new RequestPath(line.Path).Resolved);
            }
        });

    [Fact]
    public Task AnyPush_IsRefused_OrGivesItsRefs() => Fuzz.RunAsync(1000, GeneratePush, (push, expected, _) =>
    {
        var refs = OrNull(() => GitCall.RefsIn(push).Select(name => (string)name!).ToArray());

        Assert.Equal(expected ?? refs, refs);
        Assert.All(refs ?? [], name => Assert.Contains($" {name}", Encoding.UTF8.GetString(push), StringComparison.Ordinal));
        return Task.CompletedTask;
    });

    [Fact]
    public Task AnyGraphQL_IsRefused_OrGivesItsMutations() => Fuzz.RunAsync(1000, GenerateGraphQL, (document, expected, _) =>
    {
        var request = JsonElement.Parse(new JsonObject { ["query"] = Encoding.UTF8.GetString(document) }.ToJsonString());

        var mutations = OrNull(() => GraphQLCall.MutationsIn(request).Order().ToArray());

        Assert.Equal(expected ?? mutations, mutations);
        return Task.CompletedTask;
    });

    private static string[]? OrNull(Func<string[]> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static async Task<(ConnectRequest?, string)> ReadConnectAsync(byte[] input, Random? random)
    {
        var reader = PipeReader.Create(new ChunkedStream(input, random));
        var request = await ConnectRequest.ReadAsync(reader, CancellationToken.None);
        using var rest = new MemoryStream();
        await reader.CopyToAsync(rest);
        return (request, Encoding.Latin1.GetString(rest.ToArray()));
    }

    private static (byte[], string[]?) GeneratePush(Random random)
    {
        var refs = random.Several(3, () => random.Pick("refs/heads/main", "refs/tags/v1"));
        var lines = refs.Select(name => $"0a1b 2c3d {name}{random.Pick("", "\n", "\0 report-status side-band-64k")}").Prepend("shallow 4e5f");
        var push = Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => $"{line.Length + 4:x4}{line}")) + "0000PACK");
        return random.OneIn(3) ? (push, refs) : (random.Mutate(push, "0000", "0004", "ffff", "-001", " "), null);
    }

    private static (byte[], string[]?) GenerateGraphQL(Random random)
    {
        string[] names = ["createIssue", .. random.Several(3, () => random.Pick("deleteRef", "mergePullRequest"))];
        var fields = names.Select(name =>
            random.Pick(name, $"alias: {name}(a: {{b: [\"\\u0041}}\", 1.5]}}) {{ id }}", $"... on Mutation {{ {name} }}"));
        var text = $"query Q {{ viewer }} # }}\nmutation M($v: Int = 1) {{ ...F }} fragment F on Mutation {{ ...F {string.Join(' ', fields)} }}";
        var document = Encoding.UTF8.GetBytes(text);
        return random.OneIn(3)
            ? (document, [.. names.Order()])
            : (random.Mutate(document, "{", "}", "...", "\"", "\"\"\"", "\\u", "@a", "$", "extend ", "type ", "on "), null);
    }
}
