using System.CommandLine;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Common.Services;

namespace Rein.Cli.Workspaces.Services;

/// <summary>The flags that ask for services.</summary>
internal sealed class ServiceFlags
{
    public const string Password = "--service-password";

    private readonly Option<string[]> _kinds = new("--service") { Description = "Start a throwaway server for the run. Repeatable." };
    private readonly Option<string?> _database = new("--service-db") { Description = "The database's name. By default rein.", HelpName = "NAME" };
    private readonly Option<string[]> _models = new("--ollama-model") { Description = "A model for Ollama to pull. Repeatable.", HelpName = "NAME" };
    private readonly Option<bool> _noWait = new("--no-wait") { Description = "Start the command without waiting for the services." };

    private readonly Option<string?> _password = new(Password)
    {
        Description = "Where the services' password comes from: env:NAME, file:PATH, or a Credential's source in braces.",
        HelpName = "SOURCE",
    };

    public void AddTo(Command command)
    {
        _kinds.AcceptOnlyFromAmong([.. ThrowawayService.All.Select(service => service.Name)]);
        Array.ForEach<Option>([_kinds, _database, _password, _models, _noWait], command.Add);
    }

    public ServiceOptions Read(ParseResult parsed)
    {
        var kinds = (parsed.GetValue(_kinds) ?? []).Distinct().Select(name => ThrowawayService.Named(name)!).ToList();
        var settings = new ServiceSettings
        {
            Database = parsed.GetValue(_database) ?? ServiceSettings.DefaultDatabase,
            Models = parsed.GetValue(_models) ?? [],
            Waits = !parsed.GetValue(_noWait),
        };

        Check(_kinds, OperatingSystem.IsWindows() ? "it needs Linux or macOS. On Windows, use WSL." : null);
        Check(_database, kinds.Exists(kind => kind.HasDatabase) ? settings.DatabaseFault : "add --service postgres or --service mysql.");
        Check(_models, kinds.Contains(ThrowawayService.Ollama) ? settings.ModelsFault : "add --service ollama.");
        Check(_password, kinds.Exists(kind => kind.HasPassword) ? null : "add a --service that has a password.");
        var source = parsed.GetValue(_password) is { } text ? SourceOf(text) : null;
        return new ServiceOptions { Kinds = kinds, Settings = settings, PasswordSource = source };

        void Check(Option option, string? fault)
        {
            if (fault is not null && parsed.GetResult(option) is { Implicit: false })
            {
                throw new UserException($"{option.Name}: {fault}");
            }
        }
    }

    private static string SourceOf(string text) => text.Split(':', 2) switch
    {
        [("env" or "file") and var kind, var name] => new JsonObject { [kind] = name }.ToJsonString(),
        _ when text is ['{', .., '}'] && !text.Any(char.IsControl) => text,

        // It is not quoted, since it may be the password itself.
        _ => throw new UserException($"{Password}: give env:NAME, file:PATH, or a Credential's source in braces, and never the password."),
    };
}
