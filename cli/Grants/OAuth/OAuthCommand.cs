using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants.OAuth;

/// <summary><c>rein grant oauth</c>.</summary>
internal sealed class OAuthCommand(StoreOptions stores)
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(30);

    private readonly TargetOptions _target = new();
    private readonly Argument<string> _name = new("name") { Description = "The grant's name." };
    private readonly Option<string?> _url = Text("--url", "URL", "The MCP server or API. Its authorization server is discovered from it.");
    private readonly Option<string?> _authUrl = Text("--auth-url", "URL", "The authorization endpoint. With --token-url, nothing is discovered.");
    private readonly Option<string?> _tokenUrl = Text("--token-url", "URL", "The token endpoint.");
    private readonly Option<string?> _clientId = Text("--client-id", "ID", "A client that you have registered. By default Rein registers one.");
    private readonly Option<bool> _askSecret = new("--ask-client-secret") { Description = "Ask for its secret, or read it from standard input." };
    private readonly Option<string[]> _scopes = new("--scope") { Description = "A scope. By default the server's.", HelpName = "SCOPE" };
    private readonly Option<int> _port = SharedOptions.Port("--callback-port", "The port in http://127.0.0.1:PORT/callback.", 0);
    private readonly Option<bool> _noBrowser = new("--no-browser") { Description = "Only print the address to sign in at." };
    private readonly Option<string?> _upstreamCa = SharedOptions.UpstreamCa();

    public static Command Create(StoreOptions stores) => new OAuthCommand(stores).Build();

    private static Option<string?> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static Uri? UrlIn(ParseResult parsed, Option<string?> option)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        return Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "https" } or { Scheme: "http", IsLoopback: true }
            ? url
            : throw new UserException($"{option.Name}: '{text}' is not an https URL. Only a server on this machine may be http.");
    }

    private Command Build()
    {
        var command = new Command("oauth", "Sign in with a browser, and give agents access that Rein keeps renewing.")
        {
            _name, _url, _authUrl, _tokenUrl, _clientId, _askSecret, _scopes, _port, _noBrowser, _upstreamCa,
        };
        _target.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            try
            {
                await RunAsync(parsed);
            }
            catch (Exception error) when (error is OperationCanceledException || OAuthClient.IsRefusal(error))
            {
                throw new UserException(
                    $"Nothing was granted: {(OAuthClient.IsRefusal(error) ? error.Message : "a server gave no answer in time.")}");
            }
        });
        return command;
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (resource, authUrl, tokenUrl) = (UrlIn(parsed, _url), UrlIn(parsed, _authUrl), UrlIn(parsed, _tokenUrl));
        if ((authUrl is null) != (tokenUrl is null) || (resource ?? authUrl) is null)
        {
            throw new UserException("Give --url, or both --auth-url and --token-url.");
        }

        using var store = stores.Open(parsed);
        var grant = _target.Begin(parsed, parsed.GetRequiredValue(_name), store, resource);

        using var http = OAuthClient.Connect(SharedOptions.ReadUpstreamCa(parsed.GetValue(_upstreamCa)));
        http.Timeout = CallTimeout;
        var server = authUrl is null
            ? await new Discovery(http, resource!).FindAsync()
            : new AuthorizationServer(authUrl, tokenUrl!) { Resource = resource?.OriginalString };

        await using var callback = await CallbackListener.StartAsync(parsed.GetValue(_port));
        var flow = new AuthorizationFlow(http, parsed.GetValue(_scopes) is [_, ..] scopes ? server with { Scopes = scopes } : server, callback);

        // With stand-ins, so that a cluster which does not allow the token endpoint says so before anybody signs in.
        grant.UseRefreshToken(flow.ClientFor("client"), clientSecret: null, refreshToken: "token");
        grant.Validate();
        await store.CheckAsync(grant);

        var (client, secret) = parsed.GetValue(_clientId) is { } clientId
            ? (flow.ClientFor(clientId), parsed.GetValue(_askSecret) ? await SecretPrompt.ReadAsync("Client secret") : null)
            : await flow.RegisterAsync();
        var tokens = await flow.SignInAsync(client, secret, url => Visit(url, parsed.GetValue(_noBrowser)));

        if (tokens.RefreshToken is { Length: > 0 } refreshToken)
        {
            grant.UseRefreshToken(client, secret, refreshToken);
        }
        else
        {
            grant.UseToken(tokens.AccessToken!);
            var lifetime = tokens.ExpiresIn > 0 ? $"for {TimeSpan.FromSeconds(tokens.ExpiresIn):g}" : "as long as its access token";
            Messages.Say($"The server gave no refresh token, so this grant lasts {lifetime}. Some give one only for --scope offline_access.");
        }

        await GrantCommand.SaveAsync(grant, store);
    }

    private static void Visit(string url, bool printOnly)
    {
        Messages.Say($"Sign in at {url}");
        if (!printOnly)
        {
            Browser.TryOpen(url);
        }
    }
}
