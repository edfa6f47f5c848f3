using System.Text.Json;
using Rein.Policy.Cel;
using Rein.Policy.Cel.Values;
using Rein.Policy.Json;

namespace Rein.Policy.Conditions;

/// <summary>A call as the conditions of the current rule set see it.</summary>
internal sealed class CallFrame(Call call, DateTimeOffset timestamp, RateCounters counters) : Frame
{
    private static readonly JsonElement EmptyObject = JsonElement.Parse("{}");

    private HashSet<string>? _countedKeys = call.Continues?.CountedKeys?.ToHashSet();
    private string _scope = "";
    private bool _foldCase;
    private bool _isEnforced;
    private TextEdits? _edits;
    private Value? _params;
    private ContextValue? _context;
    private (object Source, ParsedCommands Parsed)? _commands;

    /// <summary>In the order that <see cref="Variable"/> expects.</summary>
    public static Variable[] Variables { get; } =
        [new("params"), new("context", ValueKind.Map, ContextValue.Fields), new("now", ValueKind.Timestamp)];

    public Call Call => call;

    public DateTimeOffset Timestamp => timestamp;

    public JsonElement Params => call.Params.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null ? EmptyObject : call.Params;

    public IReadOnlySet<string>? CountedKeys => _countedKeys;

    /// <summary>Starts on a set, with the original params. What earlier sets decoded is kept if it looks the same to this one.</summary>
    public void Enter(RuleSet set)
    {
        if (_edits is not null || _foldCase == set.Options.IsCaseSensitive)
        {
            Show(edits: null);
        }

        (_scope, _foldCase, _isEnforced, _context) = (set.Scope, !set.Options.IsCaseSensitive, set.IsEnforced, null);
    }

    public void Show(TextEdits? edits) => (_edits, _params) = (edits, null);

    public override Value Variable(int index) => index switch
    {
        0 => _params ??= ViewParams(),
        1 => _context ??= new ContextValue(call, _scope, timestamp, _foldCase, _isEnforced),
        _ => Value.Timestamp(timestamp),
    };

    /// <summary>A call is one hit on a key, however many rules ask about that key.</summary>
    public int CountRate(string key, TimeSpan window) => counters.Count(key, window, recordHit: (_countedKeys ??= []).Add(key));

    /// <summary>Each rule of a pack asks about the same params, which are parsed once.</summary>
    public ParsedCommands CommandsIn(Value value, Func<Value, Call, ParsedCommands> parse)
    {
        object? source = value.Kind switch
        {
            ValueKind.Map => value.AsMap,
            ValueKind.String => value.OriginalString,
            _ => null,
        };
        if (source is not null && _commands is var (known, parsed) && ReferenceEquals(known, source))
        {
            return parsed;
        }

        var result = parse(value, call);
        _commands = source is null ? _commands : (source, result);

        // Parsing is far slower than the scanning that a frame's limit is set by.
        TrySpend(result.Commands.Count);
        return result;
    }

    private Value ViewParams() =>
        call.ParamList is { } list && _edits is null ? new ParamMap(list, _foldCase) : JsonValues.View(Params, _foldCase, _edits);
}
