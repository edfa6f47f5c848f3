using System.Net;

namespace Rein.Harness.Overhead;

/// <summary>Starts the proxies that the sidecar is measured beside.</summary>
internal sealed class Peers(Workspace workspace)
{
    public Task<Subject> StartNginxAsync() =>
        ReadyAsync(new Subject("nginx", Nginx(Cores.Subject, "proxy.conf"), upstream => IPEndPoint.Parse($"127.0.0.2:{upstream.NginxPort}")));

    public Task<Subject> StartUpstreamAsync() => ReadyAsync(new Subject("upstream", Nginx(Cores.Load, "upstream.conf"), Subject.Direct.Dial));

    public Task<Subject> StartYarpAsync()
    {
        string[] command = [workspace.Installed("peers/yarp/bare-forwarder"), "127.0.0.1:9084", $"http://models.test:{Upstream.Plain.Port}"];
        return ReadyAsync(new Subject("YARP with no policy", new Child(Cores.Subject, command), _ => IPEndPoint.Parse("127.0.0.1:9084")));
    }

    public Task<Subject> StartPortkeyAsync()
    {
        var server = workspace.Installed("peers/node_modules/@portkey-ai/gateway/build/start-server.js");
        var process = new Child(Cores.Subject, ["node", server, "--port=9082", "--headless"], ("NODE_ENV", "production"));
        return ReadyAsync(new Subject("Portkey", process, _ => IPEndPoint.Parse("127.0.0.1:9082"))
        {
            Headers = ["x-portkey-provider: openai", $"x-portkey-custom-host: http://localhost:{Upstream.Plain.Port}/v1"],
        });
    }

    /// <summary>conda-forge's build lacks a package that only its login page uses, so that gets an empty stand-in.</summary>
    public Task<Subject> StartLiteLlmAsync()
    {
        workspace.Write("sitecustomize.py", """
            import sys, unittest.mock
            for name in ('', '.sso', '.sso.base', '.sso.generic', '.sso.google', '.sso.microsoft'):
                sys.modules['fastapi_sso' + name] = unittest.mock.MagicMock(OpenID=object, MicrosoftSSO=object)
            """);
        string[] command =
            [workspace.Installed("peers/litellm/bin/litellm"), "--config", workspace.Scratch("litellm.yaml"), "--host", "127.0.0.1", "--port", "9085"];
        var process = new Child(
            Cores.Subject, command, ("PYTHONPATH", workspace.Scratch("")), ("LITELLM_LOCAL_MODEL_COST_MAP", "True"), ("LITELLM_LOG", "ERROR"));
        return ReadyAsync(new Subject("LiteLLM", process, _ => IPEndPoint.Parse("127.0.0.1:9085")));
    }

    public Task<Subject> StartMitmproxyAsync()
    {
        var mode = $"reverse:http://models.test:{Upstream.Plain.Port}";
        string[] command = ["mitmdump", "--quiet", "--mode", mode, "--listen-port", "9083", "--set", $"confdir={workspace.Scratch("mitmproxy")}"];
        return ReadyAsync(new Subject("mitmproxy", new Child(Cores.Subject, command), _ => IPEndPoint.Parse("127.0.0.1:9083")));
    }

    private static async Task<Subject> ReadyAsync(Subject subject)
    {
        subject.Process!.DiscardOutput();
        await subject.Process.WaitUntilListeningAsync(subject.Dial(Upstream.Plain));
        return subject;
    }

    private Child Nginx(int core, string config) =>
        new(core, [workspace.Installed("peers/nginx/usr/sbin/nginx"), "-e", "stderr", "-p", workspace.Scratch(""), "-c", config]);
}
