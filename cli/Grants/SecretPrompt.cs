using Rein.Common.Files;
using Rein.Operator.Face.Grants;
using Spectre.Console;

namespace Rein.Cli.Grants;

/// <summary>Takes a secret from the terminal without showing it, or from a pipe. Never from an argument, which other users can see.</summary>
internal static class SecretPrompt
{
    public static async Task<string> ReadAsync(string what)
    {
        var settings = new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes };
        var text = Console.IsInputRedirected
            ? BoundedInput.ReadText(Console.OpenStandardInput(), "Standard input", mebibytes: 1)
            : await AnsiConsole.Create(settings).PromptAsync(new TextPrompt<string>($"{Markup.Escape(what)}:").Secret(mask: null).AllowEmpty());

        return Grant.ReadSecret(text, what);
    }
}
