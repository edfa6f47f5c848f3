using System.Text;
using Rein.Policy.Shell.Syntax;
using Rein.Policy.Tests.Shell;

namespace Rein.Policy.Tests.Fuzzing;

public sealed class ShellFuzzTests
{
    private static readonly string[] Words =
    [
        "$(", ")", "`", "${", "}", "'", "\"", "\\", "<<E\n", "\nE\n", "<(", "((", "$((", "$'", "{a,b}", ";;", "|", "&&", "#", "case ", " in ",
        "for x", "sudo ", "sh -c ", "xargs ", "cd ", "eval ", "x=", "$x", "rm -r ", "find ", " -exec ", "~", "..", "git -C ",
    ];

    private static readonly Func<string, string>[] Nestings =
    [
        inner => $"a && {inner}", inner => $"{inner} | b", inner => $"echo \"$( {inner} )\"", inner => $"( {inner} )", inner => $"{{ {inner}; }}",
        inner => $"if a; then {inner}; fi", inner => $"for i in 1; do {inner}; done", inner => $"case a in a) {inner} ;; esac",
        inner => $"sudo sh -c {Quote(inner)}", inner => $"eval {Quote(inner)}", inner => $"cat <( {inner} )",
    ];

    [Fact]
    public Task NestedCommand_IsFound_AndTheSameTextInQuotesIsNot() => Fuzz.RunAsync(300, Nested, (input, _) =>
    {
        var script = Encoding.UTF8.GetString(input);

        Assert.Contains(CommandFinderTests.Find(script), command => command.Name == "target");
        Assert.Equal(["echo"], CommandFinderTests.Find($"echo {Quote(script)}").Select(command => command.Name));
    });

    [Fact]
    public Task AnyText_IsReadOrIsPastALimit() => Fuzz.RunAsync(3000, random => random.Mutate(Nested(random), Words), (input, _) =>
    {
        var error = Record.Exception(() => CommandFinderTests.Find(Encoding.UTF8.GetString(input)));

        Assert.True(error is null or ShellLimitException, error?.ToString());
    });

    private static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";

    private static byte[] Nested(Random random) =>
        Encoding.UTF8.GetBytes(random.GetItems(Nestings, random.Next(6)).Aggregate("target x", (inner, nest) => nest(inner)));
}
