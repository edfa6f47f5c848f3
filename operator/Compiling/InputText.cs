using System.Text;
using Rein.Operator.Api;
using Rein.Operator.Validation;

namespace Rein.Operator.Compiling;

/// <summary>What a Secret, variable or file holds, or the problem that stands in its place. Printing it shows nothing.</summary>
internal sealed class InputText
{
    private InputText()
    {
    }

    public string? Text { get; private init; }

    public Problem? Problem { get; private init; }

    public static InputText Missing(string path, string message) => new() { Problem = new Problem(path, message) };

    public static InputText Forbidden(SourceInput input, string ns) => Missing(
        $"{input.Path}.secretKeyRef",
        $"the operator may not read Secrets in namespace '{ns}'. Add it to the chart's credentials.secretNamespaces.");

    public static InputText Of(string path, string text) =>
        KeyText.Trim(text) is { Length: > 0 } trimmed ? new InputText { Text = trimmed } : Missing(path, KeyText.IsEmpty);

    /// <param name="input">An input that names a Secret.</param>
    /// <param name="ns">The Credential's namespace.</param>
    /// <param name="data">That Secret's data, or null if it does not exist.</param>
    public static InputText FromSecret(SourceInput input, string ns, IReadOnlyDictionary<string, byte[]>? data)
    {
        var path = $"{input.Path}.secretKeyRef";
        var (name, key) = (input.Source.SecretKeyRef!.Name, input.Source.SecretKeyRef.Key);
        if (data is null)
        {
            var fix = $"kubectl create secret generic {name} -n {ns} --from-literal={key}=...";
            return Missing($"{path}.name", $"Secret '{name}' not found in namespace '{ns}'. Correct the name, or create it: {fix}");
        }

        if (!data.TryGetValue(key, out var bytes))
        {
            var advice = data.Count == 0 ? "Add it to the Secret." : Advice.Choose(key, data.Keys.Order(StringComparer.Ordinal));
            return Missing($"{path}.key", $"Secret '{name}' has no key '{key}'. {advice}");
        }

        return Of(path, Encoding.UTF8.GetString(bytes));
    }
}
