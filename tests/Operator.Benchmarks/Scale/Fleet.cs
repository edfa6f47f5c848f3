using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Api;
using Rein.Operator.Pods;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>The cluster's contents, as an API server would give them. Each Agent has five pods, a Policy and a Credential of its own.</summary>
internal sealed record Fleet(int Size)
{
    public const int PodsPerAgent = 5;

    private const int AgentsPerNamespace = 100;

    /// <summary>The one that is blocked alone.</summary>
    public static ObjectKey Watched => AgentAt(0);

    public int Streams => Size * PodsPerAgent;

    public IEnumerable<ObjectKey> Agents => Enumerable.Range(0, Size).Select(AgentAt);

    public static IEnumerable<string> PodUidsOf(ObjectKey agent) => Enumerable.Range(0, PodsPerAgent).Select(number => $"{agent.Name}-{number}");

    public static JsonObject Agent(ObjectKey agent, bool blocked = false, int generation = 1) =>
        Stored(ResourceKind.Agent, agent, new JsonObject { ["blocked"] = blocked }, generation);

    public static JsonObject Policy(ObjectKey agent)
    {
        var spec = JsonNode.Parse(Embedded.Text("policy"))!;
        spec["agents"] = new JsonArray(agent.Name);
        return Stored(ResourceKind.Policy, agent, spec);
    }

    public static JsonObject Credential(ObjectKey agent)
    {
        var spec = new JsonObject
        {
            ["agents"] = new JsonArray(agent.Name),
            ["connector"] = "openai",
            ["source"] = new JsonObject { ["secretKeyRef"] = new JsonObject { ["name"] = agent.Name, ["key"] = "api-key" } },
        };
        return Stored(ResourceKind.Credential, agent, spec);
    }

    public static JsonObject Guardrails()
    {
        var spec = JsonNode.Parse("""
            {
              "egress": {"deny": [{"host": "*.internal.example.com"}]},
              "limits": {"budgets": [{"name": "monthly", "usd": "5000.00", "per": "Month", "scope": "Shared"}]}
            }
            """)!;
        return Stored(ResourceKind.ClusterPolicy, new ObjectKey("", "guardrails"), spec);
    }

    public static JsonObject KillSwitch(bool blocked, int generation)
    {
        var spec = blocked ? new JsonObject { ["block"] = new JsonObject { ["all"] = true, ["reason"] = "Incident" } } : [];
        return Stored(ResourceKind.ClusterPolicy, new ObjectKey("", "kill-switch"), spec, generation);
    }

    public static JsonObject Pod(ObjectKey agent, string uid)
    {
        var variable = new JsonObject { ["name"] = PodContract.AgentVariable, ["value"] = agent.Name };
        var sidecar = new JsonObject { ["name"] = PodNames.SidecarContainer, ["env"] = new JsonArray(variable) };
        return new JsonObject
        {
            ["metadata"] = new JsonObject { ["namespace"] = agent.Namespace, ["name"] = uid, ["uid"] = uid },
            ["spec"] = new JsonObject { ["containers"] = new JsonArray(sidecar) },
            ["status"] = new JsonObject { ["phase"] = "Running" },
        };
    }

    private static ObjectKey AgentAt(int index) => new($"team-{index / AgentsPerNamespace}", $"agent-{index}");

    private static JsonObject Stored(ResourceKind kind, ObjectKey key, JsonNode spec, int generation = 1)
    {
        var resource = kind.Manifest(key, spec);
        resource["metadata"]!["uid"] = $"{kind.Name}-{key.Name}".PadRight(Guid.Empty.ToString().Length, '0');
        resource["metadata"]!["generation"] = generation;
        resource["metadata"]!["namespace"] = key.Namespace;
        return resource;
    }
}
