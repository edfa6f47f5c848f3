using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Rein.Policy;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>A call that waits for a person.</summary>
/// <param name="Inspection">The agent, its config, the connector and the request.</param>
/// <param name="Operation">What the rule matched.</param>
/// <param name="Params">As JSON, after redaction.</param>
/// <param name="Policy">The Policy that asks for approval.</param>
/// <param name="Rule">Its rule.</param>
/// <param name="Message">The rule's message, or empty.</param>
/// <param name="Digest">The same whenever this agent makes this call, and different for any other.</param>
internal sealed record HeldCall(Inspection Inspection, string Operation, string Params, string Policy, string Rule, string Message, string Digest)
{
    public static HeldCall Of(Inspection inspection, Operation operation, Evaluation evaluation)
    {
        var redacted = Encoding.UTF8.GetString(Mutation.Apply(operation.Params.Raw, evaluation.Mutations));
        var digest = DigestOf(inspection, operation);
        return new HeldCall(inspection, operation.Name, redacted, evaluation.RuleSet!.Scope, evaluation.Rule!, evaluation.Message, digest);
    }

    /// <summary>Leaves out what changes on a retry, such as headers and JSON-RPC ids.</summary>
    private static string DigestOf(Inspection inspection, Operation operation)
    {
        var target = inspection.Carrier?.Target;
        var url = $"{target?.Destination}{target?.Path}";
        var subject = new JsonArray(inspection.Agent.Name, inspection.Connector, url, operation.Name, operation.Direction.ToString());
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(subject.ToUtf8());
        hash.AppendData(operation.Params.Raw);
        hash.AppendData(operation.Unseen.Span);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}

/// <summary>Where a <c>require_approval</c> decision waits.</summary>
internal abstract class Approvals
{
    /// <summary>Gives null once the call is approved. The token is cancelled when the client leaves or the flow is cut.</summary>
    public abstract ValueTask<Refusal?> AwaitAsync(HeldCall call, CancellationToken cancellationToken);
}
