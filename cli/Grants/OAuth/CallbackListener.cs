using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Common.Channels;
using Rein.Sidecar.Hosting;

namespace Rein.Cli.Grants.OAuth;

/// <summary>The loopback address that the browser comes back to, as RFC 8252 has it.</summary>
internal sealed class CallbackListener : IAsyncDisposable
{
    private const string Path = "/callback";

    private readonly TaskCompletionSource<Dictionary<string, string>> _answer = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly BearerToken _state = BearerToken.Create();
    private readonly WebApplication _app;

    private CallbackListener(int port)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        _app = builder.Build();
        _app.Run(HandleAsync);
    }

    public string RedirectUri => _app.Urls.Single() + Path;

    public string State => _state.Value;

    /// <summary>The parameters of the first call that carries our <see cref="State"/>.</summary>
    public Task<Dictionary<string, string>> Answer => _answer.Task;

    /// <param name="port">Zero picks a free one.</param>
    public static async Task<CallbackListener> StartAsync(int port)
    {
        var listener = new CallbackListener(port);
        await listener._app.StartAsync();
        return listener;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    /// <summary>Any web page can send the browser here, so a call without the state neither succeeds nor ends the wait.</summary>
    private Task HandleAsync(HttpContext context)
    {
        var query = context.Request.Query;
        var isOurs = context.Request.Path == Path && _state.Matches(query["state"]);
        if (isOurs)
        {
            _answer.TrySetResult(query.ToDictionary(parameter => parameter.Key, parameter => parameter.Value.ToString()));
        }

        context.Response.StatusCode = isOurs ? StatusCodes.Status200OK : StatusCodes.Status400BadRequest;
        context.Response.ContentType = "text/plain; charset=utf-8";
        return context.Response.WriteAsync(isOurs ? "You can close this tab. Your terminal has the result." : "Rein awaits another sign-in.");
    }
}
