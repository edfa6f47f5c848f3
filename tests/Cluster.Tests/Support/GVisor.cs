namespace Rein.Cluster.Tests.Support;

/// <summary>The runtime that tests/cluster has beside runc.</summary>
internal static class GVisor
{
    public const string RuntimeClass = "apiVersion: node.k8s.io/v1\nkind: RuntimeClass\nmetadata: {name: gvisor}\nhandler: runsc\n---\n";
    public const string Spec = "runtimeClassName: gvisor";
}
