using System.Text;
using Rein.Cli.Workspaces.Cases;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class CaseFuzzTests
{
    private static readonly string[] Names =
        ["messages", "message", "role", "content", "tool_calls", "function", "name", "arguments", "evals", "relevance", "size", "sub_session"];

    private static readonly string[] Leaves = ["\"user\"", "\"assistant\"", "\"S\"", "\"\"", "\"\\ud800\"", "1", "null", "true", "{", ""];

    [Fact]
    public Task AnyText_IsACaseWithAPrompt_OrIsRefusedWithACause() => Fuzz.RunAsync(
        2000,
        random => Encoding.UTF8.GetBytes($$$"""
            {"messages": [{"message": {"message": {"role": "user", "content": "Hi"}} }, {{{Value(random, 5)}}}], "evals": {{{Value(random, 2)}}} }
            """),
        (text, _) =>
        {
            var error = Record.Exception(() => Assert.NotEmpty(CaseReader.Parse(Encoding.UTF8.GetString(text), "case").Prompts));

            Assert.True(error is null or InvalidDataException { Message.Length: > 0 }, $"{error}");
        });

    private static string Value(Random random, int depth) => random.Next(depth == 0 ? 1 : 6) switch
    {
        0 => random.GetItems(Leaves, 1)[0],
        1 => $"[{Value(random, depth - 1)}]",
        _ => $"{{{string.Join(',', random.GetItems(Names, 3).Distinct().Select(name => $"\"{name}\":{Value(random, depth - 1)}"))}}}",
    };
}
