using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Cli.Standalone;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Proxy.Injection;

public sealed class GitTests
{
    private const string Key = "real-key-0123456789";

    [Fact]
    public async Task Git_ClonesAPrivateRepository_WithNoCredentialOfItsOwn()
    {
        using var folder = new TemporaryDirectory();
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{connector: github}") + Yaml.Key(Key, "connector: github"));
        mesh.Upstream.Handler = context => ServeAsync(context, Path.Combine(folder.Path, "origin/.git"));
        var environment = new Dictionary<string, string?> { ["GIT_TERMINAL_PROMPT"] = "0", ["GIT_CONFIG_GLOBAL"] = "/dev/null" };
        ChildEnvironment.Govern(environment, mesh.Mesh.Operator.SetupOf(TestMesh.Agent), mesh.Mesh.ProxyPort, mesh.StateDirectory);

        const string Script = """
            cd "$1" && git init -q origin && echo private > origin/file && git -C origin add file
            git -C origin -c user.name=Test -c user.email=test@example.com commit -q -m First && git -C origin update-server-info
            git clone -q https://github.com/shop/app.git copy && cat copy/file
            """;
        Tools.Need("git");
        var clone = await RunningProgram.RunAsync(["sh", "-c", Script, "sh", folder.Path], environment: environment);

        Assert.Equal("private", clone.Succeeded());
    }

    /// <summary>Git's plain HTTP protocol, behind the Basic authentication that GitHub asks for.</summary>
    private static Task ServeAsync(HttpContext context, string repository)
    {
        if (context.Request.Headers.Authorization != $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"x-access-token:{Key}"))}")
        {
            return Results.Unauthorized().ExecuteAsync(context);
        }

        var file = repository + context.Request.Path.Value!["/shop/app.git".Length..];
        context.Response.StatusCode = File.Exists(file) ? StatusCodes.Status200OK : StatusCodes.Status404NotFound;
        return File.Exists(file) ? context.Response.SendFileAsync(file) : Task.CompletedTask;
    }
}
