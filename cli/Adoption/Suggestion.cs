using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Cli.Traffic;
using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Face;

namespace Rein.Cli.Adoption;

/// <summary>Builds a Policy from an agent's requests. The agent chose their text, so none of it may become a wildcard or YAML.</summary>
internal sealed partial class Suggestion(string agent)
{
    private readonly SortedDictionary<string, Seen> _rules = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _models = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _customConnectors = new(StringComparer.Ordinal);
    private string _namespace = "";
    private bool _hasUnknownModel;
    private int _leftOut;

    public bool IsEmpty => _rules.Count == 0;

    /// <summary>The egress rule that allows this request and as little else as can be. Null if none names it exactly.</summary>
    public static string? AllowOf(LedgerEntry record)
    {
        if (record.Port is not { } port || !HostName.TryParse(record.Host ?? "", out var host))
        {
            return null;
        }

        // Only a request that was refused for its action has been decoded.
        if (record is { Connector: { } connector, Operation: { } action and not "http.request" } && IsLiteral(action))
        {
            return $"{{connector: {Quote(connector)}, actions: [{Quote(action)}]}}";
        }

        var destination = record.Connector is { } name && BuiltInConnectors.Named(name) is not null
            ? $"connector: {name}"
            : $"host: {Quote(host.Text)}, ports: [{port}]";
        return RuleFor(record, destination, builtIn: null) is var (head, field, value)
            ? $"{{{head}{(field is null ? "" : $", {field}: [{Quote(value)}]")}}}"
            : null;
    }

    public void Add(LedgerEntry record)
    {
        if (record.Port is not { } port || !HostName.TryParse(record.Host ?? "", out var host))
        {
            return;
        }

        var builtIn = port == Destination.HttpsPort && !record.IsTunnel ? BuiltInConnectors.Serving(host) : null;
        if (RuleFor(record, builtIn is null ? $"host: {Quote(host.Text)}, ports: [{port}]" : $"connector: {builtIn.Name}", builtIn) is not { } rule)
        {
            _leftOut++;
            return;
        }

        var key = $"{rule.Head} {rule.Field}";
        _rules.TryAdd(key, new Seen(rule.Head, rule.Field));
        var seen = _rules[key];
        seen.Values.Add(rule.Value);
        seen.Requests++;
        seen.Denied += record.Verdict == "denied" ? 1 : 0;
        _namespace = record.Namespace;
        NoteModel(record, builtIn);
        if (builtIn is null && record.Connector is { } custom && BuiltInConnectors.Named(custom) is null && custom != record.Host)
        {
            _customConnectors.Add(custom);
        }
    }

    public IEnumerable<string> Lines()
    {
        if (_leftOut > 0)
        {
            yield return $"# Left out: {_leftOut} requests whose paths or methods no rule can name exactly.";
        }

        if (_customConnectors.Count > 0)
        {
            yield return $"# Keep the definitions of these connectors, which are allowed here by host: {string.Join(", ", _customConnectors)}.";
        }

        yield return "apiVersion: reinmesh.dev/v1alpha1";
        yield return "kind: Policy";
        yield return $"metadata: {{name: {Quote($"{agent}-suggested")}, namespace: {Quote(_namespace)}}}";
        yield return "spec:";
        yield return $"  agents: [{Quote(agent)}]";
        yield return "  egress:";
        yield return "    allow:";
        foreach (var seen in _rules.Values)
        {
            var values = seen.Field == "paths" ? PathPatterns.Covering(seen.Values) : seen.Values;
            var list = seen.Field is null ? "" : $", {seen.Field}: [{string.Join(", ", values.Select(Quote))}]";
            yield return $"    - {{{seen.Head}{list}}}  # seen {seen.Requests}, denied {seen.Denied}";
        }

        if (_models.Count > 0 && !_hasUnknownModel)
        {
            yield return "  models:";
            yield return $"    allow: [{string.Join(", ", _models.Select(Quote))}]";
        }
    }

    /// <summary>By action where a connector has decoded one, and otherwise by method and path. Null if it cannot be named exactly.</summary>
    private static (string Head, string? Field, string Value)? RuleFor(LedgerEntry record, string destination, BuiltInConnector? builtIn)
    {
        if (record.IsTunnel)
        {
            return ($"{destination}, protocol: {record.Method}", null, "");
        }

        if (builtIn is { Protocol: ConnectorProtocol.Http } && record.Operation is { } action and not "http.request" && IsLiteral(action))
        {
            return (destination, "actions", action);
        }

        return record.Method is { } method && method.All(char.IsAsciiLetterUpper) && PatternFor(record) is { } pattern
            ? ($"{destination}, methods: [{Quote(method)}]", "paths", pattern)
            : null;
    }

    /// <summary>A webhook's path is its key, so the record has only the start of it.</summary>
    private static string? PatternFor(LedgerEntry record) => record switch
    {
        { Host: { } host, Path: { } path } when RecordedPaths.WebhookPrefix(host, path) is { } prefix => $"{prefix}**",
        { Path: ['/', ..] and var path } when IsLiteralPath(path) => path,
        _ => null,
    };

    public static bool IsLiteral(string text) => text.Length > 0 && text == text.Trim() && !text.AsSpan().ContainsAny(@"*?\");

    /// <summary>Patterns are decoded too, so an encoded star is a star.</summary>
    private static bool IsLiteralPath(string path) =>
        IsLiteral(Uri.UnescapeDataString(Uri.UnescapeDataString(path))) && !path.Contains('#') && !RecordedPaths.HasDotSegments(path);

    public static string Quote(string text) => PlainScalar().IsMatch(text) ? text : JsonSerializer.Serialize(text);

    /// <summary>What YAML reads as that same text in a flow list. Short words include its booleans and its null.</summary>
    [GeneratedRegex(@"\A(?!(?i:y|n|yes|no|on|off|true|false|null)\z)[A-Za-z/][-A-Za-z0-9_./]*\z")]
    private static partial Regex PlainScalar();

    /// <summary>A call that was refused before its body was read names no model, and a list without that one would refuse it again.</summary>
    private void NoteModel(LedgerEntry record, BuiltInConnector? builtIn)
    {
        if (record.Model is { } model && IsLiteral(model))
        {
            _models.Add(model);
        }
        else if (record.Model is null && record.Verdict == "denied" && builtIn is { Protocol: not ConnectorProtocol.Http })
        {
            _hasUnknownModel = true;
        }
    }

    private sealed record Seen(string Head, string? Field)
    {
        public SortedSet<string> Values { get; } = new(StringComparer.Ordinal);

        public int Requests { get; set; }

        public int Denied { get; set; }
    }
}
