using System.Text.RegularExpressions;
using Rein.Common.Aws;
using Rein.Common.Connectors;
using Rein.Common.Pods;
using Rein.Operator.Hosting.Standalone;
using Rein.Policy.Scanning;

namespace Rein.Cli.Standalone;

/// <summary>The environment of a governed child program: pointed at the sidecar, and without the real keys.</summary>
internal static partial class ChildEnvironment
{
    /// <summary>A shorter secret could be part of another text by chance, so only a variable that equals it is replaced.</summary>
    private const int ShortestEmbeddedSecret = 12;

    private static readonly (string Name, string Path)[] BaseUrls =
        [("OPENAI_BASE_URL", "openai/v1"), ("ANTHROPIC_BASE_URL", "anthropic"), ("GOOGLE_GEMINI_BASE_URL", "google")];

    public static void Govern(IDictionary<string, string?> environment, AgentSetup setup, int proxyPort, string trustDirectory, string noProxy = "")
    {
        HideKeys(environment, setup.Secrets.SelectMany(PartsOf));
        AddPlaceholders(environment, setup);

        // By default nothing is exempt from the proxy, so that a local model server is governed too.
        foreach (var (name, value) in ClientEnvironment.Trust(trustDirectory).Concat(ClientEnvironment.Proxy(proxyPort, noProxy)))
        {
            environment[name] = value;
        }

        // Before Node 22.21, fetch ignores proxy variables. Through these, its SDKs reach the sidecar all the same.
        foreach (var (name, path) in BaseUrls)
        {
            environment.TryAdd(name, $"http://127.0.0.1:{proxyPort}/{path}");
        }

        foreach (var name in AgentSetup.OperatorVariables.Concat(["ALL_PROXY", "all_proxy"]))
        {
            environment.Remove(name);
        }

        environment.TryGetValue(ClientEnvironment.JavaOptions, out var javaOptions);
        environment[ClientEnvironment.JavaOptions] = $"{ClientEnvironment.JavaOptionsFor(trustDirectory, proxyPort, noProxy)} {javaOptions}".Trim();
    }

    /// <summary>The names of the variables that still hold what looks like a key, by their names or their values.</summary>
    public static List<string> RealKeysIn(IDictionary<string, string?> environment) =>
    [
        .. environment
            .Where(variable => IsKey(environment, variable.Key))
            .Where(variable => KeyName().IsMatch(variable.Key) || SecretScanner.ScanValue(variable.Key, variable.Value).Count > 0)
            .Select(variable => variable.Key)
            .Order(StringComparer.Ordinal),
    ];

    public static bool NamesAKey(string name) => KeyName().IsMatch(name);

    private static bool IsKey(IDictionary<string, string?> environment, string name) =>
        environment.TryGetValue(name, out var value) && value is { Length: > 0 }
            && !value.Contains(ClientEnvironment.PlaceholderKey, StringComparison.Ordinal);

    [GeneratedRegex("(API_?KEY|(^|_)TOKEN|SECRET|SECRET_(ACCESS_)?KEY|PASSWORD|PRIVATE_KEY)$", RegexOptions.IgnoreCase)]
    private static partial Regex KeyName();

    private static void HideKeys(IDictionary<string, string?> environment, IEnumerable<string> secrets)
    {
        foreach (var secret in secrets.Where(secret => secret.Length > 0).Distinct().OrderByDescending(secret => secret.Length))
        {
            foreach (var (name, value) in environment.ToList())
            {
                if (value?.Trim() == secret)
                {
                    environment[name] = ClientEnvironment.PlaceholderKey;
                }
                else if (secret.Length >= ShortestEmbeddedSecret)
                {
                    environment[name] = value?.Replace(secret, ClientEnvironment.PlaceholderKey, StringComparison.Ordinal);
                }
            }
        }
    }

    public static IEnumerable<string> PartsOf(string secret) =>
        AwsKeys.Parse(secret) is { } keys ? [secret, keys.SecretAccessKey, keys.SessionToken ?? ""] : [secret];

    /// <summary>SDKs refuse to start, or to send anything, with no key at all.</summary>
    private static void AddPlaceholders(IDictionary<string, string?> environment, AgentSetup setup)
    {
        foreach (var connector in setup.Connectors)
        {
            foreach (var name in connector.RivalKeyVariables.Where(environment.ContainsKey).Concat(connector.OtherKeyVariables)
                .Append(connector.KeyVariable))
            {
                environment[name] = ClientEnvironment.PlaceholderKey;
            }
        }

        if (setup.SignsForAws)
        {
            environment["AWS_ACCESS_KEY_ID"] = environment["AWS_SECRET_ACCESS_KEY"] = ClientEnvironment.PlaceholderKey;
            environment.Remove("AWS_SESSION_TOKEN");
        }

        // With no Credential a user's own key stays, and a placeholder must not be preferred to it.
        foreach (var connector in BuiltInConnectors.All.Where(connector => connector.ServesModels))
        {
            if (!connector.RivalKeyVariables.Any(name => IsKey(environment, name)))
            {
                environment.TryAdd(connector.KeyVariable, ClientEnvironment.PlaceholderKey);
            }

            foreach (var name in IsKey(environment, connector.KeyVariable) ? [] : connector.OtherKeyVariables)
            {
                environment.TryAdd(name, ClientEnvironment.PlaceholderKey);
            }
        }
    }
}
