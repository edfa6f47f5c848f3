using System.CommandLine;
using Rein.Common.Hosts;

namespace Rein.Cli.Flags;

/// <summary>The flags that say how a standalone Rein reaches its upstreams.</summary>
internal sealed class UpstreamOptions
{
    private readonly Option<string?> _ca = SharedOptions.UpstreamCa();

    private readonly Option<string?> _proxy = new("--upstream-proxy")
    {
        Description = $"A proxy to send all traffic through. To keep a password out of the arguments, set {UpstreamProxy.UrlVariable}.",
        HelpName = "URL",
    };

    private readonly Option<string?> _bypass = new("--upstream-proxy-bypass")
    {
        Description = "Hosts and ranges to reach without it, such as .corp.example.com,10.0.0.0/8.",
        HelpName = "LIST",
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_ca, _proxy, _bypass], command.Add);

    public string CaBundle(ParseResult parsed) => SharedOptions.ReadUpstreamCa(parsed.GetValue(_ca));

    public UpstreamProxy? Proxy(ParseResult parsed) => UpstreamProxy.FromEnvironment(parsed.GetValue(_proxy), parsed.GetValue(_bypass));
}
