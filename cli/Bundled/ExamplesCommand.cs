using System.CommandLine;
using Rein.Cli.Terminal;

namespace Rein.Cli.Bundled;

internal static class ExamplesCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("folder") { Description = "Where to write them.", DefaultValueFactory = _ => "examples" };
        var command = new Command("examples", "Write the example Policies, agent and mock provider that the manual uses.") { folder };
        command.SetAction(parsed =>
        {
            var destination = parsed.GetRequiredValue(folder);
            foreach (var path in BundledFolder.Examples.WriteTo(destination))
            {
                Messages.Say($"{path} differs from the example, and is left as it is.");
            }

            Console.WriteLine($"The examples are in {Messages.Printable(destination)}.");
        });
        return command;
    }
}
