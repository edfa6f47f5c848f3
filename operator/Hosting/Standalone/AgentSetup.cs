using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Notifications;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>What the host of a standalone agent must know to start it.</summary>
/// <param name="HasPolicy">If not, it can reach nothing.</param>
/// <param name="Connectors">The built-in connectors that it has a Credential for.</param>
/// <param name="SignsForAws">Whether it has a Credential that does.</param>
/// <param name="Secrets">The values of every agent's Credentials, and what their sources log in with.</param>
public sealed record AgentSetup(bool HasPolicy, IReadOnlyList<BuiltInConnector> Connectors, bool SignsForAws, IReadOnlyList<string> Secrets)
{
    /// <summary>The operator's own secrets. With Slack's signing secret, a program could approve its own calls.</summary>
    public static IReadOnlyList<string> OperatorVariables { get; } =
        [.. NotificationSettings.Variables, SealedFiles.KeyVariable, UpstreamProxy.UrlVariable];

    internal static AgentSetup Of(Catalog catalog, ObjectKey key)
    {
        var agent = catalog.FindAgent(key)!;
        var credentials = catalog.Credentials.In(key.Namespace).Where(credential => CredentialCompiler.Applies(credential, agent)).ToList();
        var fetched = catalog.Issued.Values.Select(issued => issued.Value).OfType<string>();
        return new AgentSetup(
            catalog.PoliciesFor(key.Namespace).Any(policy => policy.Spec.Selects(agent.Meta)),
            [.. CredentialTarget.KeyedConnectors(catalog, agent)],
            credentials.Exists(credential => credential.Spec.Inject?.AwsSigV4 is not null),
            [.. catalog.Readings.Values.SelectMany(reading => reading.Texts), .. fetched]);
    }
}
