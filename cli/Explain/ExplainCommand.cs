using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Files;
using Rein.Operator.Face;
using Rein.Sidecar.Face;

namespace Rein.Cli.Explain;

internal static class ExplainCommand
{
    /// <summary>Twice the default of maxBodySize, so that the refusal of a larger body can be explained too.</summary>
    private const int MaxBodyMebibytes = 64;

    public static Command Create()
    {
        var manifests = SharedOptions.Manifests();
        var agent = SharedOptions.Agent("The agent that sends the request.");
        agent.Required = true;
        var ns = SharedOptions.Namespace();
        var body = new Option<string?>("--body") { Description = "A file with the request's body, or - for standard input.", HelpName = "FILE" };
        var headers = new Option<string[]>("--header", "-H") { Description = "A request header. It may be repeated.", HelpName = "NAME: VALUE" };
        var marks = new Option<string[]>("--mark") { Description = "A mark that its run already has. It may be repeated.", HelpName = "NAME" };
        var method = new Argument<string>("method") { Description = "The HTTP method, such as POST." };
        var url = new Argument<string>("url") { Description = "The whole URL, such as https://api.openai.com/v1/chat/completions." };

        var command = new Command("explain", "Show what Rein would decide for one request, and why. Nothing is sent. Exits 1 unless it is allowed.")
        {
            manifests, agent, ns, body, headers, marks, method, url,
        };
        command.SetAction(async (parsed, _) =>
        {
            var loaded = Load(parsed.GetRequiredValue(manifests), parsed.GetValue(ns));
            var request = new ImaginedRequest(parsed.GetRequiredValue(method), parsed.GetRequiredValue(url))
            {
                Headers = parsed.GetValue(headers) ?? [],
                Marks = parsed.GetValue(marks) ?? [],
                Body = ReadBody(parsed.GetValue(body)),
            };

            var name = parsed.GetRequiredValue(agent);
            await using var sidecar = new OfflineSidecar(name);
            var explanation = await sidecar.ExplainAsync(loaded.StateOf(name), loaded.ConfigOf(name, loaded.Namespace), request);
            foreach (var line in explanation.Lines())
            {
                await parsed.InvocationConfiguration.Output.WriteLineAsync(Messages.Printable(line));
            }

            return explanation.IsAllowed ? 0 : 1;
        });
        return command;
    }

    private static LoadedManifests Load(string path, string? ns)
    {
        var loaded = new LoadedManifests(path, ns);
        loaded.Errors.ToList().ForEach(Messages.Report);
        return loaded.Errors.Count > 0 ? throw new UserException($"{path} has errors, so there is nothing to explain.") : loaded;
    }

    private static byte[] ReadBody(string? path) => path switch
    {
        null => [],
        "-" => BoundedInput.Read(Console.OpenStandardInput(), "The body", MaxBodyMebibytes),
        _ => BoundedInput.Read(path, MaxBodyMebibytes),
    };
}
