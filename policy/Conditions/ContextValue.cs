using System.Collections.ObjectModel;
using Rein.Policy.Cel.Values;

namespace Rein.Policy.Conditions;

/// <summary>The variable <c>context</c>.</summary>
internal sealed class ContextValue(Call call, string scope, DateTimeOffset timestamp, bool foldCase, bool isEnforced) : MapValue
{
    public const char TrialSuffix = '?';

    private readonly CallContext _context = call.Context ?? CallContext.Empty;

    public static IReadOnlyDictionary<string, ValueKind> Fields { get; } = new Dictionary<string, ValueKind>
    {
        ["agent_id"] = ValueKind.String,
        ["user_id"] = ValueKind.String,
        ["scope"] = ValueKind.String,
        ["operation"] = ValueKind.String,
        ["direction"] = ValueKind.String,
        ["connector"] = ValueKind.String,
        ["protocol"] = ValueKind.String,
        ["marks"] = ValueKind.List,
        ["labels"] = ValueKind.Map,
        ["timestamp"] = ValueKind.Timestamp,
    };

    public override Value[] Keys => [.. Fields.Keys.Select(key => (Value)key)];

    public override Value Get(string key) => key switch
    {
        "agent_id" => Value.Text(_context.AgentId, foldCase),
        "user_id" => Value.Text(_context.UserId, foldCase),
        "scope" => Value.Text(scope, foldCase),
        "operation" => Value.Text(call.Operation, foldCase),
        "direction" => Value.Text(_context.Direction, foldCase),
        "connector" => Value.Text(_context.Connector, foldCase),
        "protocol" => Value.Text(_context.Protocol, foldCase),
        "marks" => Value.List([.. VisibleMarks().Select(mark => Value.Text(mark, foldCase))]),
        "labels" => new Labels(_context.Labels ?? ReadOnlyDictionary<string, string>.Empty, foldCase),
        "timestamp" => Value.Timestamp(timestamp),
        _ => Value.MissingKey,
    };

    private IEnumerable<string> VisibleMarks() =>
        isEnforced ? _context.Marks.Where(mark => !mark.EndsWith(TrialSuffix)) : _context.Marks.Select(mark => mark.TrimEnd(TrialSuffix)).Distinct();

    /// <summary>Labels are few, so a search is cheaper than a lowercased copy.</summary>
    private sealed class Labels(IReadOnlyDictionary<string, string> labels, bool foldCase) : MapValue
    {
        public override Value[] Keys => [.. labels.Keys.Select(name => Value.Text(name, foldCase))];

        public override Value Get(string key)
        {
            foreach (var (name, value) in labels)
            {
                if (key == (foldCase ? Casing.ToLower(name) : name))
                {
                    return Value.Text(value, foldCase);
                }
            }

            return Value.MissingKey;
        }
    }
}
