using Rein.Common.Hosts;
using Rein.Protos;

namespace Rein.Sidecar.Core.Egress;

/// <summary>What an agent is trying to do, as far as egress rules care: one HTTP request, or one opaque connection.</summary>
internal sealed record Attempt(Destination Destination, Transport Transport, string? Method = null, RequestPath? Path = null)
{
    /// <summary>What the request does at its connector. Null until it is decoded, and for one that calls no tool of an MCP server.</summary>
    public string? Action { get; init; }

    public static Attempt Request(Destination destination, string method, RequestPath path) =>
        new(destination, Transport.Http, method, path);

    public Attempt At(HostName host) => this with { Destination = Destination with { Host = host } };

    public override string ToString() => this switch
    {
        { Action: not null } => $"the action '{Action}' at {Destination}",
        { Transport: Transport.Http } => $"{Method} {Destination}{Path}",
        _ => $"a connection to {Destination}",
    };
}
