using System.CommandLine;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Policy.Documents;
using Rein.Policy.Fixtures;

namespace Rein.Cli.Policies;

internal static class TestCommand
{
    public static Command Create()
    {
        var fixtures = new Option<string>("--fixtures")
        {
            Description = "A file or folder of test cases. A Policy's name is its scope.",
            HelpName = "PATH",
            Required = true,
        };
        var command = new Command("test", "Run test cases against the rules in manifests or Keep rule files.") { fixtures };
        var rules = new RuleOptions(command);
        command.SetAction(parsed => Test(rules.Load(parsed), parsed.GetRequiredValue(fixtures)));
        return command;
    }

    private static int Test(RuleSources sources, string fixturesPath)
    {
        var fixtures = DocumentFiles.Read(fixturesPath, sources.Diagnostics)
            .Where(document => document.Role() is DocumentRole.Fixtures or DocumentRole.Unclear)
            .SelectMany(document => Fixture.Read(document, sources.Diagnostics))
            .ToList();
        sources.Report();
        if (fixtures.Count == 0)
        {
            throw new UserException($"{fixturesPath} holds no test cases. A fixture file has a 'scope' and a list of 'tests'.");
        }

        var runner = new FixtureRunner(sources.RuleSets);
        var failed = 0;
        foreach (var file in fixtures.GroupBy(fixture => fixture.File))
        {
            Print($"{Path.GetFileName(file.Key)}:");
            failed += file.Count(fixture => !Run(runner, fixture));
        }

        Print("");
        Print($"{fixtures.Count} tests, {fixtures.Count - failed} passed, {failed} failed");
        return failed == 0 ? 0 : 1;
    }

    private static bool Run(FixtureRunner runner, Fixture fixture)
    {
        var differences = runner.Run(fixture);
        if (differences.Count == 0)
        {
            Print($"  PASS  {fixture.Name}");
            return true;
        }

        Print($"  FAIL  {fixture.Name}");
        foreach (var line in differences.Append($"at {fixture.File}:{fixture.Line}"))
        {
            Print($"        {line}");
        }

        return false;
    }

    private static void Print(string line) => Console.WriteLine(Messages.Printable(line));
}
