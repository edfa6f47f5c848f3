using System.Text.Json.Nodes;
using Rein.Operator.Pods;

namespace Rein.Cluster.Tests.Support;

/// <summary>Faults that the Kubernetes API cannot cause.</summary>
internal static class Node
{
    /// <summary>Ends a container with SIGKILL, so that it says goodbye to nobody. The kubelet then restarts it.</summary>
    public static async Task KillAsync(string ns, string pod, string container)
    {
        var id = (string)(await StatusAsync(ns, pod, container))["containerID"]!;
        await Installation.Provider.OnNodeAsync($"ctr --namespace k8s.io tasks kill --all --signal SIGKILL {id.Split("://")[1]}");
    }

    /// <summary>A native sidecar's is among those of the init containers.</summary>
    public static async Task<JsonNode> StatusAsync(string ns, string pod, string container)
    {
        var status = (await Kubectl.GetJsonAsync(ns, $"pod/{pod}"))["status"];
        return status.Items("containerStatuses").Concat(status.Items("initContainerStatuses")).Single(each => each.Name() == container);
    }

    /// <summary>Kills a container, and waits until it has started again and is ready.</summary>
    public static async Task RestartAsync(string ns, string pod, string container)
    {
        var restarts = (int)(await StatusAsync(ns, pod, container))["restartCount"]!;
        await KillAsync(ns, pod, container);
        await Kubectl.EventuallyAsync(async () =>
        {
            var status = await StatusAsync(ns, pod, container);
            Assert.Equal((restarts + 1, true), ((int)status["restartCount"]!, (bool)status["ready"]!));
        });
    }

    /// <summary>Ends a pod's open connections to the operator's xDS port with a reset, and lets new ones through.</summary>
    public static async Task ResetStreamsAsync(Space space, string pod)
    {
        var address = await space.GetAsync($"pod/{pod}", "{.status.podIP}");
        var port = Operator.Settings.OperatorSettings.XdsPort;
        var rule = $"FORWARD --source {address} --protocol tcp --dport {port} --jump REJECT --reject-with tcp-reset";
        await Installation.Provider.OnNodeAsync($"iptables --wait --insert {rule}");
        await Kubectl.EventuallyAsync(async () =>
            Assert.Contains("No stream", await space.KubectlAsync("logs", pod, "-c", "rein-sidecar", "--tail=1")));
        await Installation.Provider.OnNodeAsync($"iptables --wait --delete {rule}");
    }

    /// <summary>Drops every packet between a pod and the operator's xDS port, with no reset. Gives the way to mend that.</summary>
    public static async Task<Func<Task>> CutOffAsync(Space space, string pod)
    {
        var address = await space.GetAsync($"pod/{pod}", "{.status.podIP}");
        var port = Operator.Settings.OperatorSettings.XdsPort;
        Task RulesAsync(string verb) => Installation.Provider.OnNodeAsync($"""
            iptables --wait --table raw --{verb} PREROUTING --source {address} --protocol tcp --dport {port} --jump DROP
            iptables --wait --table raw --{verb} PREROUTING --destination {address} --protocol tcp --sport {port} --jump DROP
            """);

        await RulesAsync("insert");
        return () => RulesAsync("delete");
    }
}
