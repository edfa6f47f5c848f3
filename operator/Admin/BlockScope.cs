using System.Security.Cryptography;
using System.Text;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>What a block stops: one agent or all of them, entirely, at one connector or in one run.</summary>
public sealed record BlockScope(string? Agent = null, string? Connector = null)
{
    public string? Run { get; init; }

    /// <summary>The Policy that carries it. Null for one whole agent, which is blocked on its Agent.</summary>
    internal string? PolicyName => (Agent, Part) switch
    {
        (null, null) => "rein-block-all",
        (null, _) => $"rein-block-{Part}",
        (_, null) => null,
        _ => $"rein-block-{Agent}.{Part}",
    };

    /// <summary>The ID of a run need not be fit for a name.</summary>
    private string? Part => (Connector, Run) switch
    {
        (not null, _) => $"connector-{Connector}",
        (_, null) => null,
        _ when ResourceNames.IsValid(Run) && Run.Length <= 40 => $"run-{Run}",
        _ => $"run-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Run)), 0, 10)}",
    };

    /// <summary>What the body of <c>PUT /api/v1/blocks</c> asks for.</summary>
    /// <exception cref="AdminError">It is not one thing.</exception>
    internal static BlockScope Of(BlockChange? change)
    {
        var agent = change?.AgentId is { } name ? AdminRequest.Valid(name) : null;
        return change switch
        {
            { All: true, Connector: null, RunId: null, AgentId: null } => new BlockScope(),
            { All: false, Connector: { } connector, RunId: null } => new BlockScope(agent, AdminRequest.Valid(connector)),
            { All: false, Connector: null, RunId: { } run } => new BlockScope(agent) { Run = AdminRequest.ValidRun(run) },
            _ => throw AdminError.BadRequest("""Send either "all": true, or a "connector" or a "run_id" and if you like an "agent_id"."""),
        };
    }

    internal PolicySpec ToPolicy(string? reason) => new()
    {
        Agents = Agent is null ? null : [Agent],
        Block = new BlockSpec
        {
            All = Part is null,
            Connectors = Connector is null ? [] : [Connector],
            Runs = Run is null ? null : [Run],
            Reason = reason,
        },
    };

    internal string NothingToLift() => $"rein block has made no block of {this}. One that is in a Policy of yours must be lifted there.";

    public override string ToString() => (Agent, Connector, Run) switch
    {
        (null, null, null) => "all agents",
        (_, null, null) => $"agent {Agent}",
        (null, _, null) => $"connector {Connector}",
        (_, _, null) => $"connector {Connector} for agent {Agent}",
        (null, _, _) => $"run {Run}",
        _ => $"run {Run} of agent {Agent}",
    };
}
