using Rein.Common;
using Rein.Policy.Documents;

namespace Rein.Cli.Terminal;

/// <summary>What rein says for itself. It goes to standard error, which leaves standard output to records and child programs.</summary>
internal static class Messages
{
    /// <summary>While it is set, it gets every line in place of standard error.</summary>
    public static Action<string>? Diversion { get; set; }

    public static void Say(string message) => Write($"rein: {Printable(message)}");

    public static void Report(Diagnostic diagnostic) => Write(Printable(diagnostic.ToString()));

    /// <summary>Text that an agent or a file controls must not move the cursor or start a line of its own.</summary>
    public static string Printable(string text) => Legible.Text(text);

    private static void Write(string line) => (Diversion ?? Console.Error.WriteLine)(line);
}
