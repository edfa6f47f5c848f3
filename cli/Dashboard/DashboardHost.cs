using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Cli.Adoption;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Cli.Traffic;
using Rein.Common;
using Rein.Common.Files;
using Rein.Operator.Dashboard;
using Rein.Operator.Face;
using Rein.Sidecar.Hosting;

namespace Rein.Cli.Dashboard;

/// <summary>Serves the dashboard for one target on loopback.</summary>
internal sealed class DashboardHost : IAsyncDisposable
{
    private readonly Target _target;
    private readonly DashboardSite _site;
    private readonly WebApplication _app;
    private TemporaryDirectory? _launcher;
    private ListenOptions? _listener;

    private DashboardHost(Target target, int port)
    {
        _target = target;
        _site = new DashboardSite(SendAsync);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port, listener => _listener = listener));
        _app = builder.Build();
        _app.Run(_site.HandleAsync);
    }

    /// <summary>Whoever has it, on this machine, acts as the user.</summary>
    public string Url
    {
        get
        {
            var ns = _target.AllNamespaces ? AdminProtocol.AllNamespaces : _target.Namespace;
            return $"http://{_listener!.IPEndPoint}{_site.Path}{(ns is null ? QueryString.Empty : QueryString.Create("namespace", ns))}";
        }
    }

    public static async Task<DashboardHost> StartAsync(Target target, int port)
    {
        var host = new DashboardHost(target, port);
        await host._app.StartAsync();
        return host;
    }

    /// <summary>By way of a private file, because other users of the machine can read a program's arguments.</summary>
    public void OpenInBrowser()
    {
        var display = Environment.GetEnvironmentVariable("DISPLAY") ?? Environment.GetEnvironmentVariable("WAYLAND_DISPLAY");
        if ((OperatingSystem.IsLinux() && display is null) || Console.IsOutputRedirected)
        {
            return;
        }

        var page = Path.Combine((_launcher = new TemporaryDirectory()).Path, "rein.html");
        File.WriteAllText(page, $"""<!doctype html><meta http-equiv="refresh" content="0; url={WebUtility.HtmlEncode(Url)}">""");
        try
        {
            using var browser = Process.Start(new ProcessStartInfo(new Uri(page).AbsoluteUri) { UseShellExecute = true });
        }
        catch (Win32Exception)
        {
            Messages.Say("No browser could be started, so open the address yourself.");
        }
    }

    public ValueTask DisposeAsync()
    {
        _launcher?.Dispose();
        return _app.DisposeAsync();
    }

    /// <summary>Null for a request that is the operator's to answer.</summary>
    private async Task<object?> AnswerHereAsync(HttpRequestMessage request)
    {
        if (request.Method == HttpMethod.Post && request.RequestUri!.OriginalString.StartsWith("api/v1/allows", StringComparison.Ordinal))
        {
            try
            {
                return SmallestAllow.For(await request.Content!.ReadFromJsonAsync<LedgerEntry>(AdminProtocol.Json) ?? throw new JsonException());
            }
            catch (JsonException)
            {
                throw new UserException("The body is no record.");
            }
        }

        return _target is ClusterTarget cluster ? await cluster.Client.ActAsync(request) : null;
    }

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        try
        {
            return await AnswerHereAsync(request) is { } answer
                ? new HttpResponseMessage { Content = JsonContent.Create(answer, options: AdminProtocol.Json) }
                : await _target.SendAsync(request, cancellationToken);
        }
        catch (UserException error)
        {
            throw AdminProtocol.Unavailable(error.Message);
        }
    }
}
