using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Status;
using Rein.Operator.Views;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>The standalone agents: those with a manifest, those that a client has named, and those that <c>rein run</c> has started.</summary>
internal sealed class LocalAgents(
    FileSource source, Distributor distributor, AckTable acks, Neighbours neighbours, StandaloneOptions options) : IFleet
{
    /// <summary>What <c>rein mcp</c> calls its server, with no Policy having to define it.</summary>
    public const string StdioConnector = "stdio";

    public string DefaultNamespace => source.Namespace;

    public IEnumerable<ObjectKey> Agents =>
        distributor.Catalog.Agents.All.Select(agent => agent.Key).Union(acks.ReportedBy(peer: null).Select(AckTable.AgentOf))
            .Union(neighbours.Agents());

    public IReadOnlyList<PodView> PodsOf(Catalog catalog, ObjectKey agent)
    {
        var expectation = new Expectation(catalog, new Subject(agent));
        Standing StandingOf(StreamReport stream) => expectation.IsMetBy(stream) ? Standing.Enforcing : Standing.Pending;
        return [.. acks.StreamsOf(agent).Select(stream => PodView.Of(stream.PodUid, StandingOf(stream)))];
    }

    public int ProcessesOf(ObjectKey agent) => neighbours.CountOf(agent);

    public void ChangeLimits(ObjectKey policy, LimitsChange change, string user) => source.ChangeLimits(policy, change, user);

    public IEnumerable<string> ServiceAccountsOf(ObjectKey agent) => [];

    public Task SetBlockedAsync(string ns, BlockScope scope, bool blocked, string? reason, string user, CancellationToken cancellationToken)
    {
        if (scope.PolicyName is null)
        {
            source.SetBlocked(new ObjectKey(ns, scope.Agent!), blocked, reason, user);
        }
        else if (!source.SetBlocked(ns, scope, blocked, reason, user))
        {
            throw AdminError.NotFound(scope.NothingToLift());
        }
        else if (scope.Connector != StdioConnector && !options.IsIdle && ns == source.Namespace && !neighbours.Any()
            && distributor.Catalog.Policies.Find(new ObjectKey(ns, scope.PolicyName)) is { } policy
            && ReferenceChecks.UnknownInBlock(policy, distributor.Catalog).FirstOrDefault() is { } typo)
        {
            throw AdminError.NotFound($"The block is saved, but stops nothing: {typo.Message}");
        }

        return Task.CompletedTask;
    }

    public Task<IReadOnlyList<PodView>> EnforceElsewhereAsync(string ns, BlockScope scope, bool blocked, CancellationToken cancellationToken) =>
        neighbours.EnforceAsync(ns, scope, blocked, cancellationToken);

    /// <summary>It has no deadline of its own, because every fetch has one.</summary>
    public async Task WaitUntilFetchedAsync(ObjectKey agent)
    {
        var changed = new Mailbox();
        void OnChanged(ChangeScope scope) => changed.Ring();
        bool IsFetching(Catalog catalog) => catalog.Credentials.In(agent.Namespace).Any(credential =>
            CredentialCompiler.Applies(credential, catalog.FindAgent(agent)!) && catalog.ValueOf(credential) is CredentialValue.Fetching);

        distributor.Changed += OnChanged;
        while (IsFetching(distributor.Catalog))
        {
            await changed.WaitAsync(CancellationToken.None);
        }

        distributor.Changed -= OnChanged;
    }
}
