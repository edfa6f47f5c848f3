using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>What injection changes in each of the pod's own containers. Doing it again changes nothing.</summary>
internal sealed class AppContainer(JsonNode pod, JsonObject container, string path, ProblemList problems)
{
    /// <summary>SETUID could become the sidecar's user, and NET_RAW could send packets that no rule sees.</summary>
    public static readonly IReadOnlyList<string> DroppedCapabilities = ["NET_RAW", "SETUID"];

    private readonly string[] _skipped = (pod.Annotation(PodNames.SkipEnvAnnotation) ?? "").Split(',', StringSplitOptions.TrimEntries);

    private bool HasEnvFrom => container.Items("envFrom").Any();

    public void Govern(bool isTransparent, IEnumerable<string> keyVariables)
    {
        Harden();
        if (!container.Items("volumeMounts").Any(mount => (string?)mount["mountPath"] == PodContract.TrustDirectory))
        {
            container.EnsureArray("volumeMounts").Add(ReinContainers.Mount(PodNames.TrustVolume, PodContract.TrustDirectory, readOnly: true));
        }

        var proxy = isTransparent ? [] : ClientEnvironment.Proxy(PodContract.ProxyPort, ClientEnvironment.PodNoProxy);
        foreach (var (name, value) in ClientEnvironment.Trust(PodContract.TrustDirectory).Concat(proxy))
        {
            SetUnlessGiven(name, value);
        }

        AddJavaOptions(
            ClientEnvironment.JavaOptionsFor(PodContract.TrustDirectory, isTransparent ? null : PodContract.ProxyPort, ClientEnvironment.PodNoProxy));
        AddPlaceholderKeys(ClientEnvironment.KeyVariables.Union(keyVariables));

        if (HasEnvFrom && !_skipped.Contains("*"))
        {
            problems.Warning(
                $"{path}.envFrom",
                $"Rein's trust variables and {ClientEnvironment.JavaOptions} win over it. See {PodNames.SkipEnvAnnotation}.");
        }
    }

    public void PutBehindStartGate()
    {
        if (!container.Items("volumeMounts").Any(mount => (string?)mount["mountPath"] == StartGate.MountPath))
        {
            var gate = ReinContainers.Mount(PodNames.TrustVolume, StartGate.MountPath, readOnly: true);
            gate["subPath"] = StartGate.SubPath;
            container.EnsureArray("volumeMounts").Add(gate);
        }
    }

    private void Harden()
    {
        var security = container.EnsureObject("securityContext");
        var dropped = security["capabilities"].Texts("drop").ToList();
        foreach (var capability in dropped.Contains("ALL") ? [] : DroppedCapabilities.Except(dropped))
        {
            security.EnsureObject("capabilities").EnsureArray("drop").Add(capability);
        }

        // An explicit true is left for the guard to refuse, rather than silently reversed.
        security["allowPrivilegeEscalation"] ??= false;
    }

    private bool IsSkipped(string name) => _skipped.Contains(name) || _skipped.Contains("*");

    private void Add(string name, string value) => container.EnsureArray("env").Add(ReinContainers.Variable(name, value));

    private void SetUnlessGiven(string name, string value)
    {
        if (IsSkipped(name))
        {
            return;
        }

        if (container.Named("env", name) is null)
        {
            Add(name, value);
        }
        else if (container.Variable(name) != value)
        {
            problems.Warning($"{path}.env[{name}]", $"is kept. Rein would set it to {value}, and calls may fail without that.");
        }
    }

    /// <summary>Ours go first, so that the user's own options win.</summary>
    private void AddJavaOptions(string options)
    {
        const string Name = ClientEnvironment.JavaOptions;
        if (IsSkipped(Name) || container.Named("env", Name) is not { } given || given["valueFrom"] is not null)
        {
            SetUnlessGiven(Name, options);
        }
        else if (container.Variable(Name)?.Contains(options, StringComparison.Ordinal) != true)
        {
            given["value"] = $"{options} {container.Variable(Name)}".Trim();
        }
    }

    /// <summary>The kubelet expands <c>$(NAME)</c> to what envFrom gives, and otherwise leaves the text, which does as a placeholder.</summary>
    private void AddPlaceholderKeys(IEnumerable<string> names)
    {
        foreach (var name in names.Where(name => !IsSkipped(name) && container.Named("env", name) is null))
        {
            Add(name, HasEnvFrom ? $"$({name})" : ClientEnvironment.PlaceholderKey);
        }
    }
}
