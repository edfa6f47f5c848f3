using System.Collections.Concurrent;
using Rein.Common;
using Rein.Common.Runs;
using Rein.Policy;

namespace Rein.Sidecar.Governance.Agents;

/// <summary>The agents that this sidecar serves: one in a pod, and any that a client names under <c>rein serve</c>.</summary>
internal sealed class AgentDirectory
{
    private const int Capacity = 1000;

    private static readonly TimeSpan FirstConfigWait = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<string, GovernedAgent> _agents = new();

    public AgentDirectory(
        string defaultAgent,
        bool clientsNameAgents,
        Folders? folders = null,
        string? run = null,
        Action<Observation>? observer = null)
    {
        Default = _agents[defaultAgent] = new GovernedAgent(defaultAgent)
        {
            Folders = folders,
            OwnRun = new Run(run ?? RunNames.New()),
            Observer = observer,
        };
        ClientsNameAgents = clientsNameAgents;
    }

    public event Action<GovernedAgent>? Added;

    public GovernedAgent Default { get; }

    public bool ClientsNameAgents { get; }

    public ICollection<GovernedAgent> All => _agents.Values;

    public GovernedAgent? Find(string name) => _agents.GetValueOrDefault(name);

    /// <summary>The run of a client that sent this header. Null if the name is malformed.</summary>
    public Run? RunOf(GovernedAgent agent, string? claimedId)
    {
        // An agent that names its own runs can shed their marks and budgets.
        if (string.IsNullOrEmpty(claimedId) || !(ClientsNameAgents || agent.Snapshot.Config.NamesRuns))
        {
            return agent.OwnRun;
        }

        return RunNames.IsValid(claimedId) ? agent.RunNamed(claimedId) : null;
    }

    /// <summary>The agent for a client that gave this name. Null if the name is malformed or there are too many.</summary>
    public async ValueTask<GovernedAgent?> IdentifyAsync(string? claimedName)
    {
        if (claimedName is null || !ClientsNameAgents)
        {
            return Default;
        }

        if (!_agents.TryGetValue(claimedName, out var agent))
        {
            if (!ResourceNames.IsValid(claimedName) || _agents.Count >= Capacity)
            {
                return null;
            }

            agent = _agents.GetOrAdd(claimedName, name => new GovernedAgent(name));
            Added?.Invoke(agent);
        }

        await agent.Configured.WaitAsync(FirstConfigWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return agent;
    }
}
