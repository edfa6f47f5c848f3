namespace Rein.Tests;

/// <summary>Manifests for tests. Each ends in a document separator, so they can be added together.</summary>
internal static class Yaml
{
    public static string Agent(string name, string spec = "{}", string labels = "{}") => Resource("Agent", name, spec, labels);

    public static string Policy(string spec, string name = "test") => Resource("Policy", name, spec);

    public static string ClusterPolicy(string spec, string name = "cluster") => Resource("ClusterPolicy", name, spec);

    /// <summary>A Policy for every agent that allows these egress rules.</summary>
    public static string Allow(string rules, string name = "test") => Policy($"{{egress: {{allow: [{rules}]}}}}", name);

    public static string Credential(string spec, string name = "key") => Resource("Credential", name, spec);

    public static string Secret(string name, string value) =>
        $"apiVersion: v1\nkind: Secret\nmetadata: {{name: {name}}}\nstringData: {{value: \"{value}\"}}\n---\n";

    /// <summary>A Secret, and a Credential for every agent with these further fields, such as <c>connector: openai</c>.</summary>
    public static string Key(string value, string fields, string name = "key") =>
        Secret(name, value) + Credential($"{{agentSelector: {{}}, source: {{secretKeyRef: {{name: {name}, key: value}}}}, {fields}}}", name);

    /// <summary>The spec may be in flow style, or a block of unindented lines.</summary>
    public static string Resource(string kind, string name, string spec, string labels = "{}") =>
        $"apiVersion: reinmesh.dev/v1alpha1\nkind: {kind}\nmetadata: {{name: {name}, labels: {labels}}}\n"
        + $"spec:\n  {spec.ReplaceLineEndings("\n  ")}\n---\n";
}
